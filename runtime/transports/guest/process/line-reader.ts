import type { Readable } from "node:stream";

/** Calls `onLine` for each line of a stream. Of a line that is longer than `maxLength`, the rest is dropped. */
export function readLines(stream: Readable, maxLength: number, onLine: (line: string) => void): void {
  let held = "";
  const hold = (text: string): void => {
    if (held.length < maxLength) held += text.slice(0, maxLength - held.length);
  };
  const flush = (): void => {
    const line = held.endsWith("\r") ? held.slice(0, -1) : held;
    held = "";
    if (line !== "") onLine(line);
  };
  stream.setEncoding("utf8");
  stream.on("data", (chunk: string) => {
    let start = 0;
    for (let end = chunk.indexOf("\n"); end >= 0; end = chunk.indexOf("\n", start)) {
      hold(chunk.slice(start, end));
      flush();
      start = end + 1;
    }
    hold(chunk.slice(start));
  });
  stream.on("end", flush);
}
