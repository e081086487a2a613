/** Reads the encodings of the WebAssembly binary format. */
export class Reader {
  readonly bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    const byte = this.bytes[this.at++];
    if (byte === undefined) throw new RangeError("The WebAssembly module is cut short.");
    return byte;
  }

  /** An unsigned LEB128 number. It also skips a signed one. */
  number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  /** Bytes that follow their length. */
  sized(): Uint8Array {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** Items that follow their count. */
  list<Item>(item: () => Item): Item[] {
    return Array.from({ length: this.number() }, item);
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }
}

export type Bytes = ArrayLike<number>;

export function join(parts: readonly Bytes[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function number(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value & 0x7f), ...number(value >>> 7)];
}

export const sized = (bytes: Bytes): Bytes => join([number(bytes.length), bytes]);

export const list = (items: readonly Bytes[]): Bytes => join([number(items.length), ...items]);

export const name = (text: string): Bytes => sized(new TextEncoder().encode(text));
