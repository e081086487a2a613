/** The Prettier settings that bear on JSON, and its measure of text. */
export interface JsonStyle {
  readonly printWidth: number;
  readonly tabWidth: number;
  readonly useTabs: boolean;
  readonly bracketSpacing: boolean;
  readonly widthOf: (text: string) => number;
}

const [tab, lineFeed, space, quote, plus, comma, minus, colon, backslash] = [
  9, 10, 32, 34, 43, 44, 45, 58, 92,
];
/** JSON.stringify never writes this. */
const gapMark = 1;
const [openList, closeList, openObject, closeObject] = [91, 93, 123, 125];

/**
 * Lays out the result of `JSON.stringify(value)` exactly as Prettier would. Prettier needs seconds for the documents
 * of a large catalog, so this copies bytes instead (the generator benchmarks).
 */
export function layOutJson(json: string, style: JsonStyle): Buffer {
  return layOutFrame([json], style).frame[0]!;
}

/** A place for some members of a list or an object. */
export interface Gap {
  readonly depth: number;
  readonly inObject: boolean;
  readonly isLast: boolean;
}

/** Lays out JSON that has a gap between each two of these texts. */
export function layOutFrame(texts: readonly string[], style: JsonStyle): { frame: Buffer[]; gaps: Gap[] } {
  const layout = new Layout(Buffer.from(texts.join(String.fromCharCode(gapMark))), style);
  const whole = layout.document();
  const starts = [0, ...layout.gaps.map(({ at }) => at)];
  return {
    frame: starts.map((start, index) => whole.subarray(start, starts[index + 1])),
    gaps: layout.gaps.map(({ gap }) => gap),
  };
}

/** Lays out the members that fill a gap. */
export function layOutMembers(json: string, gap: Gap, style: JsonStyle): Buffer {
  // A comma after the last of them counts towards the width of its line.
  return new Layout(Buffer.from(gap.isLast ? json : `${json},`), style).fill(gap);
}

class Layout {
  readonly gaps: { at: number; gap: Gap }[] = [];
  private readonly source: Buffer;
  private readonly style: JsonStyle;
  private target: Buffer;
  private read = 0;
  private written = 0;
  private column = 0;

  constructor(source: Buffer, style: JsonStyle) {
    this.source = source;
    this.style = style;
    this.target = Buffer.allocUnsafe(source.length * 3 + 8);
  }

  document(): Buffer {
    this.value(0);
    this.put(lineFeed);
    return this.target.subarray(0, this.written);
  }

  fill({ depth, inObject }: Gap): Buffer {
    this.column = depth * this.style.tabWidth;
    this.members(depth, inObject, false);
    // A view would keep the spare room alive.
    return Buffer.from(this.target.subarray(0, this.written));
  }

  /** Copies a value on one line if it fits there with its comma, and else gives each of its entries a line. */
  private value(depth: number): void {
    const { source, read, written, column } = this;
    const entries = this.inline();
    if (entries === 0 || (entries > 0 && this.fits())) return;
    this.read = read;
    this.written = written;
    this.column = column;

    const isObject = source[read] === openObject;
    const fills = !isObject && this.holdsOnlyNumbers();
    this.copy();
    this.newLine(depth + 1);
    this.members(depth + 1, isObject, fills);
    this.newLine(depth);
    this.copy();
  }

  private members(depth: number, inObject: boolean, fills: boolean): void {
    const { source } = this;
    for (;;) {
      if (source[this.read] === gapMark) {
        this.gaps.push({ at: this.written, gap: { depth, inObject, isLast: source[++this.read] !== comma } });
      } else {
        if (inObject) this.key();
        this.value(depth);
      }
      if (source[this.read] !== comma || this.read === source.length - 1) return;
      this.copy();
      if (fills && this.nextNumberFits()) this.put(space);
      else this.newLine(depth);
    }
  }

  /** Copies a value on one line, and gives its number of entries, or -1 as soon as it is clear that it must break. */
  private inline(): number {
    const { source, style } = this;
    const opener = source[this.read]!;
    if (!isOpener(opener)) {
      this.scalar();
      return 0;
    }
    this.copy();
    const isPadded = opener === openObject && style.bracketSpacing;
    const firstRow = source[this.read]!;
    let entries = 0;
    // Prettier gives a line to each of several objects, or several lists, that all have several entries.
    let isTable = opener === openList;
    while (!isCloser(source[this.read]!)) {
      if (entries > 0) this.copy();
      if (source[this.read] === gapMark) return -1;
      if (entries++ > 0 || isPadded) this.put(space);
      if (opener === openObject) this.key();
      if (this.column > style.printWidth) return -1;
      const row = source[this.read];
      const inner = this.inline();
      if (inner < 0) return -1;
      isTable &&= inner > 1 && row === firstRow;
    }
    if (entries > 0 && isPadded) this.put(space);
    this.copy();
    return isTable && entries > 1 ? -1 : entries;
  }

  private fits(): boolean {
    return this.column + (this.source[this.read] === comma ? 1 : 0) <= this.style.printWidth;
  }

  private key(): void {
    this.scalar();
    if (this.source[this.read] !== colon)
      throw new SyntaxError("The JSON is not as JSON.stringify writes it.");
    this.copy();
    this.put(space);
  }

  private scalar(): void {
    const { source, target, read: start } = this;
    if (source[start] !== quote) {
      // Prettier drops the plus of an exponent.
      for (const end = this.endOfLiteral(start); this.read < end;) {
        if (source[this.read] === plus) this.read++;
        this.copy();
      }
      return;
    }
    let read = start + 1;
    let written = this.written;
    let isAscii = true;
    target[written++] = quote;
    while (read < source.length) {
      const byte = source[read++]!;
      target[written++] = byte;
      if (byte === quote) break;
      if (byte === backslash) target[written++] = source[read++]!;
      else if (byte > 126) isAscii = false;
    }
    this.read = read;
    this.written = written;
    this.column += isAscii ? read - start : this.style.widthOf(source.toString("utf8", start, read));
  }

  private endOfLiteral(start: number): number {
    const { source } = this;
    let end = start;
    while (end < source.length && source[end] !== comma && !isCloser(source[end]!)) end++;
    return end;
  }

  private holdsOnlyNumbers(): boolean {
    let at = this.read;
    do {
      const first = this.source[at + 1]!;
      if (first !== minus && !(first >= 48 && first <= 57)) return false;
      at = this.endOfLiteral(at + 1);
    } while (this.source[at] === comma);
    return true;
  }

  private nextNumberFits(): boolean {
    const end = this.endOfLiteral(this.read);
    const text = this.source.toString("latin1", this.read, end + 1).replace(/[+\]]/g, "");
    return this.column + 1 + text.length <= this.style.printWidth;
  }

  private newLine(depth: number): void {
    const { useTabs, tabWidth } = this.style;
    const indent = useTabs ? depth : depth * tabWidth;
    // No line more than doubles its source, so this is room enough until the next one.
    const needed = this.written + indent + 2 * (this.source.length - this.read) + 8;
    if (needed > this.target.length) this.target = Buffer.concat([this.target], needed * 2);
    const { target } = this;
    let written = this.written;
    target[written++] = lineFeed;
    for (const end = written + indent; written < end;) target[written++] = useTabs ? tab : space;
    this.written = written;
    this.column = depth * tabWidth;
  }

  private copy(): void {
    if (this.read >= this.source.length) throw new SyntaxError("The JSON ends too soon.");
    this.put(this.source[this.read++]!);
  }

  private put(byte: number): void {
    this.target[this.written++] = byte;
    this.column++;
  }
}

function isOpener(byte: number): boolean {
  return byte === openObject || byte === openList;
}

function isCloser(byte: number): boolean {
  return byte === closeObject || byte === closeList;
}
