import { existsSync, readdirSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { shown } from "../../paths.js";
import { styled } from "./templates.js";

/** Writes a file in the project's style, unless something is at that path. Resolves to whether it did. */
export async function createFile(path: string, content: string | object): Promise<boolean> {
  const plain = typeof content === "string" ? content : JSON.stringify(content, null, 2);
  const text = /\.(py|toml)$/.test(path) ? plain : await styled(plain, path);
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(path, text, { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

/** Refuses a folder for a new package if it has any file that is not hidden. */
export function refusalOfFolder(folder: string): Diagnostic[] {
  const isTaken = existsSync(folder) && readdirSync(folder).some((name) => !name.startsWith("."));
  return isTaken ? [diagnose("folder-not-empty", {}, { file: shown(folder) })] : [];
}
