import type { HostFunctions } from "../engine/interface.js";
import { bytesOf, fromHex } from "./bytes.js";

const maxBytes = 65_536;

/** The guest's random numbers. The engine's own generator would give every copy of a snapshot the same ones. */
export class Random {
  readonly #host: HostFunctions;
  #state: Uint32Array | undefined;

  constructor(host: HostFunctions) {
    this.#host = host;
  }

  reseed(): void {
    this.#state = undefined;
  }

  /** `Math.random`, with 53 bits. */
  readonly fraction = (): number => ((this.#next() >>> 5) * 2 ** 26 + (this.#next() >>> 6)) / 2 ** 53;

  readonly getRandomValues = <View extends ArrayBufferView>(view: View): View => {
    const tag = Object.prototype.toString.call(view);
    if (!ArrayBuffer.isView(view) || !/(Int|Uint)\d+(Clamped)?Array/.test(tag))
      throw new DOMException("Expected an array of integers.", "TypeMismatchError");
    if (view.byteLength > maxBytes)
      throw new DOMException(`The array is larger than ${maxBytes} bytes.`, "QuotaExceededError");
    bytesOf(view).set(fromHex(this.#host.random(view.byteLength)));
    return view;
  };

  readonly randomUUID = (): string =>
    this.#host
      .random(16)
      .replace(
        /(.{8})(.{4}).(.{3})(.)(.{3})/,
        (_, a: string, b: string, c: string, variant: string, d: string) =>
          `${a}-${b}-4${c}-${(8 | (parseInt(variant, 16) & 3)).toString(16)}${d}-`,
      );

  /** Marsaglia's xorshift128. */
  #next(): number {
    const state = (this.#state ??= this.getRandomValues(new Uint32Array(4)));
    const [first, last] = [state[0] as number, state[3] as number];
    const mixed = first ^ (first << 11);
    state.copyWithin(0, 1);
    return (state[3] = last ^ (last >>> 19) ^ mixed ^ (mixed >>> 8));
  }
}
