import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { dirname, posix, relative, resolve, sep } from "node:path";
import { isCatalogFile } from "../../catalog/files.js";

/** Why a revision could not be read. The message is a whole sentence. */
export class GitFailure extends Error {}

/** One file as a revision has it. */
export interface GitFile {
  /** From the top of the repository. */
  readonly path: string;
  readonly content: Uint8Array;
}

interface GitObject {
  readonly id: string;
  readonly type: string;
  readonly content: Buffer;
}

/** The files of the catalog at an absolute path, as they were in a revision. The work tree is left alone. */
export function filesAt(ref: string, path: string): (GitFile & { readonly folder: string })[] {
  if (ref === "" || /^-|\p{Cc}/u.test(ref))
    throw new GitFailure(`${JSON.stringify(ref)} is not the name of a revision.`);
  const cwd = nearestFolder(path);
  const prefix = git(cwd, ["rev-parse", "--show-prefix"]).toString().replace(/\n$/, "");
  const start = posix.join(prefix, relative(cwd, path).replaceAll(sep, "/")).replace(/^\.$|\/$/, "");
  const [revision] = objects(cwd, [`${ref}^{tree}`]);
  if (!revision) throw new GitFailure(`The repository has no revision ${JSON.stringify(ref)}.`);

  const visited = new Set<string>();
  const read = (at: string): GitFile[] => {
    const [found] = objects(cwd, [`${revision.id}:${at}`]);
    if (found?.type === "blob")
      return at === start || isCatalogFile(posix.basename(at)) ? [{ path: at, content: found.content }] : [];
    if (found?.type === "tree") return visited.has(found.id) ? [] : readTree(at, found.id);
    if (at === start || isCatalogFile(posix.basename(at))) throw new GitFailure(`${ref} has no ${at}.`);
    return [];
  };

  const readTree = (at: string, id: string): GitFile[] => {
    visited.add(id);
    const listing = git(cwd, ["ls-tree", "-r", "-z", "--full-tree", id]).toString().split("\0");
    const entries = listing.flatMap((line) => {
      const [, mode = "", object = "", name = ""] = /^(\d+) \w+ (\w+)\t(.+)$/s.exec(line) ?? [];
      // A link or a submodule may stand for a folder, whatever its name.
      const wanted = isCatalogFile(mode.startsWith("100") ? name : `${name}/catalog.yaml`);
      return name !== "" && wanted ? [{ mode, object, path: posix.join(at, name) }] : [];
    });
    const submodule = entries.find(({ mode }) => mode === "160000");
    if (submodule)
      throw new GitFailure(`${submodule.path} is a submodule, whose files ${ref} does not hold.`);
    const files = entries.filter(({ mode }) => mode !== "120000");
    const contents = objects(
      cwd,
      files.map(({ object }) => object),
    );
    return [
      ...files.map((file, index) => {
        const content = contents[index]?.content;
        if (!content) throw new GitFailure(`This clone lacks the content of ${file.path} in ${ref}.`);
        return { path: file.path, content };
      }),
      ...entries.filter(({ mode }) => mode === "120000").flatMap((link) => read(link.path)),
    ];
  };

  const files = read(start);
  if (files.length === 0)
    throw new GitFailure(`In ${ref}, ${start || "the repository"} has no .yaml, .yml or .json file.`);
  return files.map((file) => ({
    ...file,
    folder: resolve(cwd, posix.relative(`/${prefix}`, `/${file.path}`), ".."),
  }));
}

function nearestFolder(path: string): string {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() || dirname(path) === path
    ? path
    : nearestFolder(dirname(path));
}

/** Names go to git on its standard input, so that none can be read as an option. */
function objects(cwd: string, names: readonly string[]): (GitObject | undefined)[] {
  if (names.some((name) => name.includes("\n")))
    throw new GitFailure("A path of the catalog has a line break in it.");
  const output = git(
    cwd,
    ["cat-file", "--batch", "--follow-symlinks"],
    names.map((name) => `${name}\n`).join(""),
  );
  let offset = 0;
  return names.map(() => {
    const end = output.indexOf("\n", offset);
    const header = output.toString("utf8", offset, end);
    const [, id, type = "", size] = /^(?:([0-9a-f]+) )?(\w+) (\d+)$/.exec(header) ?? [];
    offset = end + 1 + (size === undefined ? 0 : Number(size) + 1);
    return id === undefined ? undefined : { id, type, content: output.subarray(end + 1, offset - 1) };
  });
}

function git(cwd: string, args: readonly string[], input = ""): Buffer {
  const { error, status, stdout, stderr } = spawnSync("git", args, { cwd, input, maxBuffer: 2 ** 30 });
  if (status === 0) return stdout;
  if (status === null) throw new GitFailure(`git could not be run: ${error?.message ?? "it was stopped"}.`);
  const [reason = ""] = stderr.toString().trim().split("\n");
  throw new GitFailure(`git says: ${reason.replace(/^fatal: /, "").replace(/\.$/, "")}.`);
}
