import { expect, it } from "vitest";
import { metered } from "../../runtime/sandbox/engine/wasm/meter.js";
import { join, list, name, sized } from "../../runtime/sandbox/engine/wasm/wasm-bytes.js";

const [i32, end] = [0x7f, 0x0b];

/** A module that imports `env.refuel` and exports `run`, which has this code and is of type `(i32) => i32`. */
function moduleWith(code) {
  const sections = [
    [
      1,
      [
        [0x60, 0, 1, i32],
        [0x60, 1, i32, 1, i32],
      ],
    ],
    [2, [join([name("env"), name("refuel"), [0, 0]])]],
    [3, [[1]]],
    [5, [[0, 1]]],
    [6, [[i32, 1, 0x41, 0, end]]],
    [7, [join([name("run"), [0, 1]]), join([name("unused"), [0, 1]])]],
    [10, [sized([0, ...code, end])]],
  ];
  const wasm = join([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...sections.flatMap(([id, items]) => [[id], sized(list(items))]),
  ]);
  return metered(wasm, { refuel: "refuel", exports: ["run"] });
}

function start(code, refuel) {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 3 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(moduleWith(code)), {
    env: { refuel, memory },
  });
  return { ...exports, memory };
}

const argument = [0x20, 0];
// loop { if (--argument) continue }, and then 3. That constant's byte is also the opcode of `loop`.
const countDown = [0x03, 0x40, ...argument, 0x41, 1, 0x6b, 0x22, 0, 0x0d, 0, end, 0x41, 0x03];

it("uses one unit of fuel for each turn of a loop, and leaves the result as it was", () => {
  let calls = 0;
  const { run, unused } = start(countDown, () => (calls++, 9));
  expect([run(1000), calls, unused]).toEqual([3, 100, undefined]);
});

it("stops a loop when the host throws", () => {
  const { run } = start(countDown, () => {
    throw new Error("Enough.");
  });
  expect(() => run(0)).toThrow("Enough.");
});

it("charges for filling memory by its length", () => {
  let calls = 0;
  const { run, memory } = start([0x41, 0, 0x41, 7, ...argument, 0xfc, 11, 0, 0x41, 0], () => (calls++, 100));
  const callsAfter = (length) => (run(length), calls);
  expect([16, 1600, 16].map(callsAfter)).toEqual([1, 1, 2]);
  expect([...new Uint8Array(memory.buffer, 1599, 2)]).toEqual([7, 0]);
});

it("traps where the memory cannot grow", () => {
  const { run, grown } = start([...argument, 0x40, 0], () => 1);
  expect(run(2)).toBe(1);
  expect(() => run(1)).toThrow(WebAssembly.RuntimeError);
  expect(grown.value).toBe(-1);
});

it("refuses an instruction that could loop unseen", () => {
  expect(() => moduleWith([...argument, 0x12, 1])).toThrow("The instruction 0x12 cannot be metered.");
});
