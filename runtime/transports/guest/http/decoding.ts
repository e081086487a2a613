import type { IncomingMessage } from "node:http";
import type { Readable, Transform } from "node:stream";

/** Each coding multiplies what a small response can cost. */
const maxCodings = 5;
const known = new Set(["gzip", "x-gzip", "deflate", "br"]);

/** A response's body, decompressed while it is read, as `fetch` gives it. With an unknown coding, it is as it came. */
export function decodedBody(incoming: IncomingMessage): ReadableStream<Uint8Array> {
  const named = incoming.headers["content-encoding"]?.toLowerCase().split(",") ?? [];
  const codings = named.map((coding) => coding.trim()).reverse();
  if (codings.length > maxCodings) throw new TypeError(`The response has more than ${maxCodings} codings.`);
  const body = codings.every((coding) => known.has(coding))
    ? codings.reduce<AsyncIterable<Uint8Array>>(decoded, incoming)
    : incoming;
  const chunks: AsyncIterator<Uint8Array> = body[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel() {
      incoming.destroy();
      chunks.return?.().catch(() => {});
    },
  });
}

async function* decoded(source: AsyncIterable<Uint8Array>, coding: string): AsyncIterable<Uint8Array> {
  const { pipeline } = process.getBuiltinModule("node:stream");
  const chunks = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;
  const decoder = decoderOf(coding, first.value[0] ?? 0);
  decoder.write(first.value);
  // A failure on either side reaches the reader through the decoder.
  yield* pipeline({ [Symbol.asyncIterator]: () => chunks }, decoder, () => {}) as Readable;
}

/** Like browsers, it takes a stream that lacks its trailer, and `deflate` with or without zlib's header. */
function decoderOf(coding: string, firstByte: number): Transform {
  const zlib = process.getBuiltinModule("node:zlib");
  const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
  if (coding === "br") return zlib.createBrotliDecompress({ finishFlush: BROTLI_OPERATION_FLUSH });
  const options = { finishFlush: Z_SYNC_FLUSH };
  if (coding !== "deflate") return zlib.createGunzip(options);
  return (firstByte & 0x0f) === 8 ? zlib.createInflate(options) : zlib.createInflateRaw(options);
}
