// What a plugin can do to keep the CPU, as source text. The tests see each stopped, and the benchmark how soon.

export const endlessWork = {
  "an endless loop": "() => { for (;;); }",
  "a loop that catches everything": "() => { for (;;) try { for (;;); } catch {} finally { continue; } }",
  "endless microtasks": "async () => { for (;;) await null; }",
  "a loop in a timer": "() => new Promise(() => setTimeout(() => { for (;;); }))",
  "a regular expression": '() => /^(a+)+$/.test("a".repeat(60) + "!")',
  sort: "() => Array.prototype.sort.call({ length: 2 ** 52 })",
  indexOf: "() => Array.prototype.indexOf.call({ length: 2 ** 52 }, 1)",
  "a search in a string": '() => "a".repeat(4e6).includes("a".repeat(2e6) + "b")',
  "JSON.stringify": `() => {
    const wide = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [index, undefined]));
    let nested = wide;
    for (let level = 0; level < 40; level++) nested = [nested, nested];
    return JSON.stringify(nested).length;
  }`,
  "copying memory": "() => { const bytes = new Uint8Array(8e6); for (;;) bytes.copyWithin(1, 0); }",
  "random bytes": "() => { const bytes = new Uint8Array(65536); for (;;) crypto.getRandomValues(bytes); }",
};
