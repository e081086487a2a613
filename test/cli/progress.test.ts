import { afterEach, expect, test, vi } from "vitest";
import { terminalProgress } from "../../generator/cli/progress.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

/** What stderr receives during a run of four files that each take so long. */
function written(isTTY: boolean, msPerFile: number) {
  const chunks: string[] = [];
  vi.useFakeTimers();
  vi.stubEnv("TERM", "xterm");
  vi.stubGlobal("process", { ...process, stderr: { isTTY, write: (chunk) => chunks.push(chunk) } });
  const progress = terminalProgress();
  for (const done of [1, 2, 3, 4]) {
    progress.show(done, 4);
    vi.advanceTimersByTime(msPerFile);
  }
  progress.clear();
  return chunks;
}

test("a long run counts its files on one line of a terminal, and wipes it", () => {
  const chunks = written(true, 1000);
  expect(chunks).toContain("\r\u001b[KGenerating [############............] 2/4 files");
  expect(chunks.at(-1)).toBe("\r\u001b[K");
});

test("a short run, or one in a pipe, shows no progress", () => {
  expect(written(true, 1)).toEqual([]);
  expect(written(false, 1000)).toEqual([]);
});
