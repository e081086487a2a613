import { isObject } from "../../../model/json.js";
import type { PackageManifest } from "../package-files.js";

/** What a package.json should have. Of these, only `type` replaces what it has already. */
export type Additions = Pick<PackageManifest, "type" | "scripts" | "dependencies" | "devDependencies">;

/** A package.json, if it is one that `init` can add to. */
export function parseManifest(text: string): PackageManifest | undefined {
  try {
    const manifest: unknown = JSON.parse(text.replace(/^\ufeff/, ""));
    const isSound =
      isObject(manifest) &&
      ["scripts", "dependencies", "devDependencies"].every((key) => isObject(manifest[key] ?? {}));
    return isSound ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Adds what is missing. */
export function completed(manifest: PackageManifest, additions: Additions): PackageManifest {
  const packages = { ...manifest.dependencies, ...manifest.devDependencies };
  const adding = (key: "scripts" | "dependencies" | "devDependencies", present: object): object => {
    const missing = Object.entries(additions[key] ?? {}).filter(([name]) => !Object.hasOwn(present, name));
    return missing.length === 0 ? {} : { [key]: { ...manifest[key], ...Object.fromEntries(missing) } };
  };
  return {
    ...manifest,
    ...(additions.type !== undefined && { type: additions.type }),
    ...adding("scripts", manifest.scripts ?? {}),
    ...adding("dependencies", packages),
    ...adding("devDependencies", packages),
  };
}

/** The text of a package.json, with the indentation and line ends of the one that it replaces. */
export function inStyleOf(original: string, manifest: PackageManifest): string {
  const text = `${JSON.stringify(manifest, null, /^[ \t]+(?=")/m.exec(original)?.[0] ?? 2)}\n`;
  return original.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
}
