import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

const pollMs = 100;
const retryMs = 400;

/**
 * Builds now, and again whenever one of the files that the build read has changed. A build that fails gives no files,
 * and is repeated until it passes, since a file anywhere could mend it. It polls, because the files are few and that
 * also works across a container's mounts. It ends when `signal` aborts.
 */
export async function keepBuilding(
  build: () => Promise<readonly string[] | undefined>,
  signal: AbortSignal,
): Promise<void> {
  let files: readonly string[] | undefined;
  while (!signal.aborted) {
    // Taken first, so that an edit during the build counts. A file that is new to the list costs one more build.
    const before = stampOf(files ?? []);
    files = await build();
    do await setTimeout(files ? pollMs : retryMs);
    while (files && !signal.aborted && stampOf(files) === before);
  }
}

function stampOf(files: readonly string[]): string {
  return files
    .map((file) => {
      const { ino, size, mtimeMs, ctimeMs } = statSync(file, { throwIfNoEntry: false }) ?? {};
      return [file, ino, size, mtimeMs, ctimeMs].join();
    })
    .join("\n");
}
