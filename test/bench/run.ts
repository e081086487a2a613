// npm run bench [-- [--rounds n] words...]: runs the cases whose "suite: name" holds all the words.
import { fork } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { type Case, median, type Sample, type Suite } from "./suite.js";
import { inTurns } from "./turns.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string" } },
});
if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds)) {
  console.error("--rounds takes a whole number above 0.");
  process.exit(2);
}

const figure = (value: number) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

/** One sample of each contender. */
async function takeSamples(suite: string, name: string, contenders: string[]): Promise<Required<Sample>[]> {
  const scratch = mkdtempSync(join(tmpdir(), "hookspec-bench-"));
  try {
    const execArgv = [...process.execArgv, "--expose-gc"];
    const start = (contender: string) => () =>
      fork(join(here, "sample.ts"), [suite, name, contender, mkdtempSync(join(scratch, "at-"))], {
        execArgv,
      });
    return (await inTurns(contenders.map(start))).map((sample, index) => {
      if (!sample) throw new Error(`${suite}: ${name}: ${contenders[index]} failed.`);
      return sample;
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Prints a case's figures, and gives whether each of its targets was met. */
async function runCase(
  suite: string,
  { name, unit, rounds = 5, contenders, targets }: Case,
): Promise<boolean[]> {
  console.log(`\n${suite}: ${name}`);
  const names = Object.keys(contenders);
  const samples = new Map(names.map((each) => [each, [] as Required<Sample>[]]));
  for (let round = 0; round < Number(values.rounds ?? rounds); round++) {
    const order = round % 2 ? names.toReversed() : names;
    for (const [index, sample] of (await takeSamples(suite, name, order)).entries())
      samples.get(order[index]!)!.push(sample);
  }

  const peak = (taken: Required<Sample>[]) => Math.max(...taken.map(({ megabytes }) => megabytes));
  const width = Math.max(...names.map((each) => each.length));
  for (const [each, taken] of samples) {
    const all = taken.map(({ value }) => value);
    const range = `(${figure(Math.min(...all))} to ${figure(Math.max(...all))})`;
    const memory = `${figure(peak(taken))} MB`.padStart(9);
    console.log(`  ${each.padEnd(width)} ${figure(median(all)).padStart(9)} ${unit} ${memory}  ${range}`);
  }

  const ours = samples.get(names[0]!)!;
  const verdicts: boolean[] = [];
  const judge = (label: string, value: number, limit: number | undefined, suffix: string) => {
    if (limit === undefined) return console.log(`  ${label}`);
    verdicts.push(value <= limit);
    console.log(`  ${label}; target ${limit}${suffix}: ${value <= limit ? "met" : "MISSED"}`);
  };
  for (const { peer, ratio, megabytes } of targets) {
    const measured = median(ours.map(({ value }, round) => value / samples.get(peer)![round]!.value));
    judge(`${figure(measured)} × ${peer}`, measured, ratio, " ×");
    if (megabytes !== undefined) judge(`${figure(peak(ours))} MB at peak`, peak(ours), megabytes, " MB");
  }
  return verdicts;
}

const chosen: [string, Case][] = [];
for (const suite of readdirSync(here).sort()) {
  if (!existsSync(join(here, suite, "cases.ts"))) continue;
  const { cases }: Suite = await import(`./${suite}/cases.js`);
  for (const each of cases) {
    const title = `${suite}: ${each.name}`.toLowerCase();
    if (positionals.every((word) => title.includes(word.toLowerCase()))) chosen.push([suite, each]);
  }
}
if (chosen.length === 0) {
  console.error(`No case has all of these words in its name: ${positionals.join(", ")}`);
  process.exit(2);
}

console.log(
  `Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}, load ${figure(loadavg()[0]!)}`,
);
const verdicts: boolean[] = [];
for (const [suite, each] of chosen) verdicts.push(...(await runCase(suite, each)));
console.log(`\n${verdicts.filter(Boolean).length} of ${verdicts.length} targets met.`);
