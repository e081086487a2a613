import { shown } from "../paths.js";
import { printable } from "./report.js";

/** Prints the commands to run next in a folder, ready to be pasted into a shell. */
export function printNextSteps(folder: string, commands: readonly string[]): void {
  const path = shown(folder).replace(/^-/, "./-");
  const quoted = process.platform === "win32" ? `"${path}"` : `'${path.replaceAll("'", "'\\''")}'`;
  const enter = folder === process.cwd() ? [] : [`cd ${/^[\w./-]+$/.test(path) ? path : quoted}`];
  console.log(`\nNext:\n${[...enter, ...commands].map((line) => `  ${printable(line)}`).join("\n")}`);
}
