import { readdirSync } from "node:fs";
import type { Model } from "../../model/model.js";
import { readAsset } from "../assets.js";
import { crateName } from "./names.js";
import { docLines, notice, sourceFile } from "./syntax.js";

const number = "(?:0|[1-9]\\d{0,17})";
const label = `(?:${number}|\\d*[A-Za-z-][\\dA-Za-z-]*)`;
const semver = new RegExp(
  `^${number}(?:\\.${number}){2}(?:-${label}(?:\\.${label})*)?(?:\\+[\\dA-Za-z-]+(?:\\.[\\dA-Za-z-]+)*)?$`,
);

/** A catalog's version may be any text, and Cargo takes only a full semantic version. */
function crateVersion(version: string): string {
  const bare = version.replace(/^v/, "");
  return [bare, `${bare}.0`, `${bare}.0.0`].find((each) => semver.test(each)) ?? "0.0.0";
}

/** The text of `Cargo.toml`. */
export function cargoManifest({ info }: Model): string {
  const name = crateName({ info });
  const own = [`name = "${name}"`, `version = "${crateVersion(info.version)}"`];
  return `# ${notice}\n\n${supportText("package.toml").replace("[package]", ["[package]", ...own].join("\n"))}\n`;
}

/** The text of `lib.rs`, which starts with the catalog's description. */
export function libFile({ info }: Model): string {
  const title = `The hooks of ${info.name} ${info.version}: types, a client and a plugin SDK.`;
  return sourceFile([docLines(`${title}\n\n${info.description ?? ""}`, 0, "//!"), [supportText("lib.rs")]]);
}

/** The paths in `support/` of the modules that are the same for every catalog. */
export function supportModules(): string[] {
  return readdirSync(new URL("support", import.meta.url), { recursive: true, encoding: "utf8" })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".rs") && path !== "lib.rs")
    .sort();
}

/** A hand-written file of the crate. */
export function supportText(path: string): string {
  return readAsset(`rust/support/${path}`).trimEnd();
}
