/** A line on a terminal that counts the files of a long run. It stays silent in a pipe, and for a short run. */
export interface Progress {
  readonly show: (done: number, total: number) => void;
  /** Wipes the line, ready for the next run. */
  readonly clear: () => void;
}

const wipe = "\r\u001b[K";
const barWidth = 24;
const pauseMs = 100;

/** Progress on stderr. */
export function terminalProgress(): Progress {
  const isLive = process.stderr.isTTY && process.env["TERM"] !== "dumb";
  let due: number | undefined;
  let isShown = false;
  return {
    show(done, total) {
      const now = performance.now();
      due ??= now + pauseMs;
      if (!isLive || now < due) return;
      due = now + pauseMs;
      isShown = true;
      const bar = "#".repeat(Math.floor((done / total) * barWidth)).padEnd(barWidth, ".");
      process.stderr.write(`${wipe}Generating [${bar}] ${done}/${total} files`);
    },
    clear() {
      if (isShown) process.stderr.write(wipe);
      isShown = false;
      due = undefined;
    },
  };
}
