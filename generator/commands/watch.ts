import { existsSync, type FSWatcher, readdirSync, realpathSync, statSync, watch } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { catalogFiles, isCatalogFile } from "../catalog/files.js";
import { type Config, configNames, findConfig, loadConfig, type ProjectOptions } from "../config/config.js";
import { mayHoldGuides } from "../config/guides.js";

/** Long enough for an editor to finish the several steps of one save. */
const settleMs = 10;
const prettierSettings = /^(\.prettierrc|prettier\.config\.|\.editorconfig$|package\.(json|yaml)$)/;

/** For each folder to watch, the tests of whether a changed name in it matters. */
type Interests = Map<string, ((name: string) => boolean)[]>;

/**
 * Runs a task now, and again after each change to the project's catalog, configuration, emitters, templates, guides
 * or Prettier settings. Runs never overlap. It ends only if the task throws.
 */
export async function watchProject(options: ProjectOptions, task: () => Promise<unknown>): Promise<never> {
  let watchers: FSWatcher[] = [];
  let known: Config | undefined;
  let wake = (): void => {};
  try {
    for (;;) {
      const changed = new Promise<void>((resolve) => (wake = resolve));
      known = (await loadConfig(options).catch(() => undefined))?.config ?? known;
      // Folders come and go, so each run watches afresh, and starts to before it reads anything.
      const previous = watchers;
      watchers = observe(await interestsOf(resolve(options.cwd ?? "."), known), () => wake());
      for (const watcher of previous) watcher.close();
      await task();
      await changed;
      await setTimeout(settleMs);
    }
  } finally {
    for (const watcher of watchers) watcher.close();
  }
}

/** Folders are watched, never files: a file that is saved by a rename is a new file. */
function observe(interests: Interests, notify: () => void): FSWatcher[] {
  return [...interests].flatMap(([folder, tests]) => {
    try {
      const watcher = watch(folder, (_, name) => {
        if (name === null || tests.some((test) => test(name))) notify();
      });
      return [watcher.on("error", notify)];
    } catch (error) {
      // It has gone, which its parent reports, or it is not ours to read.
      if (/^(ENOENT|ENOTDIR|EACCES|EPERM)$/.test((error as NodeJS.ErrnoException).code ?? "")) return [];
      throw error;
    }
  });
}

async function interestsOf(cwd: string, config: Config | undefined): Promise<Interests> {
  const interests: Interests = new Map();
  const add = (folder: string, test: (name: string) => boolean): void => {
    interests.set(folder, [...(interests.get(folder) ?? []), test]);
  };
  /** Sees a path change, appear or go, even if the folders that lead to it do not exist yet. */
  const addPath = (path: string): void => {
    add(dirname(path), (name) => name === basename(path));
    if (!existsSync(dirname(path))) addPath(dirname(path));
  };

  const file = findConfig(cwd);
  add(file === undefined ? cwd : dirname(file), (name) => configNames.includes(name));
  if (!config) return interests;

  const { spec, out, templateFolder, guideFolder } = config;
  addPath(spec);
  const inCatalog = (path: string): boolean => isCatalogFile(relative(spec, path));
  const mayHoldCatalog = (folder: string): boolean => inCatalog(join(folder, "hooks.yaml"));
  const folders = foldersUnder(spec, mayHoldCatalog);
  const matters = (path: string): boolean =>
    inCatalog(path) || folders.has(path) || (mayHoldCatalog(path) && isFolder(path));
  for (const folder of folders) add(folder, (name) => matters(join(folder, name)));
  for (const file of await catalogFiles(spec).catch(() => [])) {
    const target = existsSync(file) ? realpathSync(file) : file;
    if (!folders.has(dirname(target))) addPath(target);
  }

  for (const path of config.emitters) addPath(path);
  if (templateFolder !== undefined) {
    addPath(templateFolder);
    add(templateFolder, (name) => name.endsWith(".hbs"));
  }
  if (guideFolder !== undefined) {
    addPath(guideFolder);
    const holdsGuides = (folder: string): boolean => folder !== out && mayHoldGuides(basename(folder));
    for (const folder of foldersUnder(guideFolder, holdsGuides))
      add(folder, (name) => holdsGuides(join(folder, name)));
  }
  for (let folder = out; ; folder = dirname(folder)) {
    add(folder, (name) => prettierSettings.test(name));
    if (existsSync(join(folder, ".git")) || dirname(folder) === folder) return interests;
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function foldersUnder(root: string, wanted: (folder: string) => boolean): Set<string> {
  const folders = new Set(isFolder(root) ? [root] : []);
  for (const folder of folders) {
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        if (entry.isDirectory() && wanted(path)) folders.add(path);
      }
    } catch {
      // The run that follows reports a folder that cannot be read.
    }
  }
  return folders;
}
