import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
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
