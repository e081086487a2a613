import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { HookError } from "../../../runtime/contract/hook-error.js";
import { formatOf, maxSourceBytes, writePackedFile } from "../../../runtime/sandbox/packed-file.js";
import { manifestOfCode } from "../../../runtime/sandbox/sandboxed-plugin.js";
import type { GuestManifest } from "../../../runtime/transports/guest/manifest.js";
import { publisherOf, signed, type Signer } from "../../../runtime/transports/guest/signature.js";
import { type Diagnostic, diagnose, hasErrors } from "../../diagnostics/diagnostics.js";
import { hostOf } from "../../model/plugin-models.js";
import { type Bundle, bundle, missingTool } from "./bundle.js";
import { hostCatalog } from "./host-catalog.js";
import { readSigner } from "./signing-key.js";

/** What to pack. */
export interface PackOptions {
  /** The module whose default export is the plugin. */
  readonly entry: string;
  /** The file to write. Without it, the result only has the bytes. */
  readonly out?: string | undefined;
  /** The file of an Ed25519 private key, in PEM, to sign with. */
  readonly sign?: string | undefined;
  /** What the paths are relative to, here and in the plugin's stacks. Default: the working folder. */
  readonly cwd?: string | undefined;
  /** The catalog to check the plugin against. Default: the project's, if it has one. */
  readonly spec?: string | undefined;
  /** `false` packs a plugin even if a host would refuse it. */
  readonly check?: boolean | undefined;
}

/** What came of packing. */
export interface PackResult {
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** The packed file, which `sandboxedPlugin` takes. */
  readonly bytes?: Uint8Array;
  readonly manifest?: GuestManifest;
  /** The fingerprint of the key that signed it. */
  readonly publisher?: string;
  /** Why it could not be checked against a catalog, if it could not. */
  readonly unchecked?: string;
}

/** Bundles a plugin into one file for the sandbox. To learn its manifest, its module and `setup` are run there. */
export async function pack({
  entry,
  out,
  sign,
  cwd = ".",
  spec,
  check = true,
}: PackOptions): Promise<PackResult> {
  const failure = (...diagnostics: Diagnostic[]): PackResult => ({ ok: false, diagnostics });
  let signer: Signer | undefined;
  try {
    if (sign !== undefined) signer = readSigner(resolve(cwd, sign));
  } catch (error) {
    // Whoever passes the key itself in place of its file must not find it in a log.
    const file = sign?.includes("PRIVATE KEY") ? "--sign" : (sign ?? "");
    const { code, message } = error as NodeJS.ErrnoException;
    return failure(
      diagnose("unusable-key", { reason: code ? `its file cannot be read (${code})` : message }, { file }),
    );
  }
  const { bundled, diagnostics } = await bundle(resolve(cwd, entry), resolve(cwd));
  if (!bundled) return failure(...diagnostics);

  const { source, sourceMap } = bundled;
  const { manifest, diagnostics: faults } = await manifestOf(bundled, entry);
  if (!manifest) return failure(...faults);

  const fault =
    check &&
    manifest.provides &&
    (await import("../../../runtime/plugin-catalogs/catalog-check.js")).catalogFault(manifest.provides);
  if (fault) {
    const reason = `No host can take the catalog of ${manifest.id}: ${fault}.`;
    return failure(diagnose("refused-plugin", { reason, suggestion: undefined }, { file: entry }));
  }

  const found = check
    ? await checked(manifest, source, resolve(cwd, entry), { cwd, spec })
    : { diagnostics: [] };
  if (hasErrors(found.diagnostics)) return failure(...found.diagnostics);

  const text = writePackedFile({ manifest, source, sourceMap });
  const bytes = new TextEncoder().encode(signer ? signed(text, signer) : text);
  const publisher = await publisherOf(bytes);
  try {
    if (out !== undefined) replaceFile(resolve(cwd, out), bytes);
  } catch (error) {
    return failure(diagnose("unwritable-plugin", { reason: (error as Error).message }, { file: out ?? "" }));
  }
  return { ok: true, ...found, bytes, manifest, ...(publisher && { publisher }) };
}

/** What a bundle declares, if the sandbox takes it. */
export async function manifestOf(
  bundled: Bundle,
  entry: string,
): Promise<Pick<PackResult, "manifest" | "diagnostics">> {
  const refusal = (diagnostic: Diagnostic) => ({ diagnostics: [diagnostic] });
  const { source, parts } = bundled;
  const size = Buffer.byteLength(source);
  if (size > maxSourceBytes)
    return refusal(diagnose("bundle-too-large", { size, limit: maxSourceBytes, parts }, { file: entry }));
  try {
    return { manifest: await manifestOfCode(bundled), diagnostics: [] };
  } catch (error) {
    if (!(error instanceof HookError))
      return refusal(missingTool((error as Error).message.replace(/ Run: .*/, "")));
    return refusal(diagnose("unloadable-plugin", { reason: error.message }, { file: entry }));
  }
}

/** A catalog that was not asked for may be absent, broken or another host's, and the plugin is packed all the same. */
async function checked(
  manifest: GuestManifest,
  source: string,
  entry: string,
  project: Pick<PackOptions, "cwd" | "spec">,
): Promise<Pick<PackResult, "diagnostics" | "unchecked">> {
  const skip = (unchecked: string) => ({ diagnostics: [], unchecked });
  const { config, model, diagnostics } = await hostCatalog(project);
  const isAskedFor = project.spec !== undefined;
  if (!config || !model) {
    if (isAskedFor) return { diagnostics };
    if (!config) return skip("the configuration has errors");
    return skip(existsSync(config.spec) ? "the project's catalog has errors" : "the project has no catalog");
  }
  const { deniedCalls, refusalsOf } = await import("./check.js");
  const host = hostOf(model);
  const { name = host.info.name } = manifest.builtFor ?? {};
  if (!isAskedFor && name !== host.info.name)
    return skip(`it was built for the catalog ${name}, and the project's is ${host.info.name}`);
  const refusals = await refusalsOf(manifest, model, entry);
  return {
    diagnostics: refusals.length > 0 ? refusals : await deniedCalls(manifest, source, host, config, entry),
  };
}

/** A host that watches the file never sees half of it. */
function replaceFile(path: string, bytes: Uint8Array): void {
  if (existsSync(path) && formatOf(readFileSync(path, "utf8")) === undefined && statSync(path).size > 0)
    throw new Error("it exists, and is not a packed plugin");
  const draft = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(draft, bytes);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
