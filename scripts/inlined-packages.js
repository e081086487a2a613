import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The package that a bare specifier names: `@scope/name/file.js` gives `@scope/name`. */
export function packageOf(specifier) {
  return /^(?:@[^/]+\/)?[^/]+/.exec(specifier)[0];
}

/** The licence of an installed package, as the comment that must go with a copy of its code. */
export function licenceComment(name) {
  const folder = join("node_modules", name);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  const { version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const text = readFileSync(join(folder, file), "utf8").trim().replaceAll("*/", "* /");
  return `/*! Includes code of ${name} ${version}.\n\n${text}\n*/\n`;
}
