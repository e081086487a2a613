// Rewrites a WebAssembly module so that the host can stop it anywhere, and decides how much memory it gets. The
// engine's own interrupt handler is not enough: it does not run inside built-ins such as `sort`. Binaryen could make
// these changes too, but it would add 108 MB to an install.
import { type Bytes, join, list, name, number, Reader, sized } from "./wasm-bytes.js";

const section = { import: 2, memory: 5, global: 6, export: 7, code: 10 };
const kind = { function: 0, memory: 2, global: 3 };
const op = {
  unreachable: 0x00,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  call: 0x10,
  globalGet: 0x23,
  globalSet: 0x24,
  memoryGrow: 0x40,
  const: 0x41,
  lessThan: 0x48,
  subtract: 0x6b,
  shiftRight: 0x76,
  prefix: 0xfc,
};
const [memoryCopy, memoryFill] = [10, 11];
const [i32, mutable, noResult] = [0x7f, 1, 0x40];

/** What is added to the code. */
interface Patches {
  readonly afterLoop: Bytes;
  readonly beforeBulk: Bytes;
  readonly afterGrow: Bytes;
}

/** How to meter one module. */
export interface Metering {
  /** One of its imports, of type `() => i32`. It is called when the fuel runs out, and gives more or throws. */
  readonly refuel: string;
  /** The exports that it keeps. Each other one would cost every instance time and memory. */
  readonly exports: readonly string[];
}

/**
 * Gives the module with three changes:
 * - Each turn of a loop uses one unit of fuel, and so does each 16 bytes that are copied or filled in bulk.
 * - It imports its memory, as `env.memory`, so that each instance can have its own maximum.
 * - It traps when its memory cannot grow. The exported global `grown` is then -1.
 *
 * The module must import only functions, and define one memory and at least one global.
 */
export function metered(wasm: Uint8Array, metering: Metering): Uint8Array<ArrayBuffer> {
  const reader = new Reader(wasm.subarray(8));
  const sections: [id: number, body: Uint8Array][] = [];
  while (!reader.isDone) sections.push([reader.byte(), reader.sized()]);
  const read = (wanted: number): Reader =>
    new Reader(sections.find(([id]) => id === wanted)?.[1] ?? new Uint8Array());

  // New globals go last and memories are numbered apart from functions, so no index changes.
  const fuel = read(section.global).number();
  const [length, grown] = [fuel + 1, fuel + 2];
  const patches = patchesFor(importIndex(read(section.import), metering.refuel), fuel, length, grown);
  const zero = [i32, mutable, op.const, 0, op.end];
  const memory = join([name("env"), name("memory"), [kind.memory], read(section.memory).bytes.subarray(1)]);
  const grownExport = join([name("grown"), [kind.global], number(grown)]);

  const rewritten: Record<number, ((body: Reader) => Bytes) | undefined> = {
    [section.import]: (body) => append(body, [memory]),
    [section.global]: (body) => append(body, [zero, zero, zero]),
    [section.export]: (body) => list([...keptExports(body, metering.exports), grownExport]),
    [section.code]: (body) => list(body.list(() => sized(patched(body.sized(), patches)))),
  };
  return join([
    wasm.subarray(0, 8),
    ...sections
      .filter(([id]) => id !== section.memory)
      .flatMap(([id, body]) => [[id], sized(rewritten[id]?.(new Reader(body)) ?? body)]),
  ]);
}

function patchesFor(refuel: number, fuel: number, length: number, grown: number): Patches {
  const get = (global: number): number[] => [op.globalGet, ...number(global)];
  const set = (global: number): number[] => [op.globalSet, ...number(global)];
  const use = (amount: number[]): number[] => [...get(fuel), ...amount, op.subtract, ...set(fuel)];
  const ifNegative = (global: number, then: number[]): number[] =>
    [get(global), op.const, 0, op.lessThan, op.if, noResult, then, op.end].flat();
  const check = ifNegative(fuel, [op.call, ...number(refuel), ...set(fuel)]);
  return {
    afterLoop: [...use([op.const, 1]), ...check],
    // The length is the last operand. A global holds it meanwhile, since a function has no spare local.
    beforeBulk: [
      ...set(length),
      ...use([...get(length), op.const, 4, op.shiftRight]),
      ...get(length),
      ...check,
    ],
    afterGrow: [...set(grown), ...ifNegative(grown, [op.unreachable]), ...get(grown)],
  };
}

function append(body: Reader, items: readonly Bytes[]): Bytes {
  return join([number(body.number() + items.length), body.rest(), ...items]);
}

function importIndex(imports: Reader, wanted: string): number {
  const names = imports.list(() => {
    const [, field, type] = [imports.sized(), imports.sized(), imports.byte(), imports.number()];
    if (type !== kind.function) throw new Error("The module imports something other than a function.");
    return new TextDecoder().decode(field);
  });
  if (!names.includes(wanted)) throw new Error(`The module does not import ${wanted}.`);
  return names.indexOf(wanted);
}

function keptExports(exports: Reader, kept: readonly string[]): Bytes[] {
  const decoder = new TextDecoder();
  return exports
    .list(() => [decoder.decode(exports.sized()), exports.byte(), exports.number()] as const)
    .filter(([field]) => kept.includes(field))
    .map(([field, type, index]) => join([name(field), [type], number(index)]));
}

/** One function's locals and code, with the patches in place. */
function patched(body: Uint8Array, { afterLoop, beforeBulk, afterGrow }: Patches): Bytes {
  const code = new Reader(body);
  code.list(() => [code.number(), code.byte()]);
  const parts: Bytes[] = [];
  let copied = 0;
  const insert = (patch: Bytes, at: number): void => {
    parts.push(body.subarray(copied, at), patch);
    copied = at;
  };
  while (!code.isDone) {
    const start = code.at;
    const opcode = code.byte();
    if (opcode === op.prefix) {
      const second = code.number();
      if (second === memoryCopy || second === memoryFill) insert(beforeBulk, start);
      skipNumbers(code, prefixedOperands(second));
    } else skipOperands(code, opcode);
    if (opcode === op.loop) insert(afterLoop, code.at);
    if (opcode === op.memoryGrow) insert(afterGrow, code.at);
  }
  return join([...parts, body.subarray(copied)]);
}

/** An instruction that is not known here could hide a loop, as a tail call does, so it is refused. */
function skipOperands(code: Reader, opcode: number): void {
  const within = (first: number, last: number): boolean => opcode >= first && opcode <= last;
  // Variables, blocks, branches, direct calls, the memory's size, and integer constants.
  if (
    within(0x20, 0x24) ||
    within(0x02, 0x04) ||
    within(0x0c, 0x0d) ||
    opcode === op.call ||
    within(0x3f, 0x42)
  )
    skipNumbers(code, 1);
  // Loads, stores and indirect calls.
  else if (within(0x28, 0x3e) || opcode === 0x11) skipNumbers(code, 2);
  // A branch table, with its default.
  else if (opcode === 0x0e) skipNumbers(code, code.number() + 1);
  // Float constants.
  else if (within(0x43, 0x44)) code.at += opcode === 0x43 ? 4 : 8;
  // Arithmetic, and unreachable, nop, else, end, return, drop and select.
  else if (!within(0x45, 0xc4) && ![0x00, 0x01, 0x05, op.end, 0x0f, 0x1a, 0x1b].includes(opcode))
    throw unknown(opcode.toString(16));
}

function prefixedOperands(second: number): number {
  if (second === memoryCopy) return 2;
  if (second === memoryFill) return 1;
  // The saturating conversions.
  if (second <= 7) return 0;
  throw unknown(`fc ${second}`);
}

function skipNumbers(code: Reader, count: number): void {
  for (let left = count; left > 0; left--) code.number();
}

const unknown = (opcode: string): Error => new Error(`The instruction 0x${opcode} cannot be metered.`);
