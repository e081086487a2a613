import {
  closeSync,
  copyFileSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { isWithin } from "../../paths.js";
import type { Changes } from "./changes.js";
import type { Content } from "./digest.js";
import { foldersOf } from "./output-path.js";

/**
 * Makes all the changes or none. New content is written in full beside the output before anything moves, and each
 * file then arrives by a rename, so a compiler that watches the folder never reads half of one.
 */
export function applyChanges(root: string, { create, update, remove }: Changes): void {
  if (create.length + update.length + remove.length === 0) return;
  const undo: (() => void)[] = [];

  function makeFolder(folder: string): void {
    const first = mkdirSync(folder, { recursive: true });
    if (first === undefined) return;
    undo.push(() => {
      for (let made = folder; isWithin(first, made); made = dirname(made)) removeIfEmpty(made);
    });
  }

  try {
    makeFolder(root);
    const stage = mkdtempSync(join(root, ".hookspec-"));
    const dropStage = (): void => rmSync(stage, { recursive: true, force: true });
    undo.push(dropStage);

    const incoming = [...update, ...create].map(({ path, content }, index) => {
      const target = join(root, path);
      const staged = join(stage, `new-${index}`);
      const kept = index < update.length ? join(stage, `old-${index}`) : undefined;
      if (content) write(staged, content);
      else copyFileSync(target, staged);
      if (kept) keep(target, kept);
      return { target, staged, kept };
    });

    remove.forEach((path, index) => {
      const kept = join(stage, `removed-${index}`);
      renameSync(join(root, path), kept);
      undo.push(() => renameSync(kept, join(root, path)));
    });
    for (const { target, staged, kept } of incoming) {
      makeFolder(dirname(target));
      renameSync(staged, target);
      undo.push(() => (kept ? renameSync(kept, target) : rmSync(target)));
    }
    undo.length = 0;
    dropStage();
  } catch (error) {
    for (const step of undo.toReversed()) step();
    throw error;
  }
  for (const path of remove)
    for (const folder of foldersOf(path).toReversed()) removeIfEmpty(join(root, folder));
}

function write(file: string, content: Content): void {
  const descriptor = openSync(file, "w");
  try {
    for (const chunk of content) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
}

/** A second link costs nothing, but not every file system has them. */
function keep(file: string, copy: string): void {
  try {
    linkSync(file, copy);
  } catch {
    copyFileSync(file, copy);
  }
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds something, or is gone already.
  }
}
