// npm run bench [-- [--rounds n] [--against ref|folder [--no-peers]] words...]: runs the cases whose
// "suite: name" holds all the words. --against adds another build of hookspec as a peer of each dispatch
// and background case, and --no-peers runs that comparison alone.
import { fork } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { checkoutOf } from "./runtime/other-build.js";
import { type Case, median, type Sample, type Suite } from "./suite.js";
import { inTurns } from "./turns.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string" }, against: { type: "string" }, "no-peers": { type: "boolean" } },
});
if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds)) {
  console.error("--rounds takes a whole number above 0.");
  process.exit(2);
}

if (values["no-peers"] && values.against === undefined) {
  console.error("--no-peers needs --against.");
  process.exit(2);
}

/** The name under which the other build runs a case's first contender. */
const rival = `hookspec at ${values.against}`;
const isCompared = (suite: string, { unit }: Case) =>
  values.against !== undefined && (suite === "background" || (suite === "runtime" && unit === "ns"));

function withRival(original: Case): Case {
  const [name, ours] = Object.entries(original.contenders)[0]!;
  const { contenders, targets } = values["no-peers"]
    ? { contenders: { [name]: ours }, targets: [] }
    : original;
  return {
    ...original,
    contenders: { ...contenders, [rival]: ours },
    targets: [...targets, { peer: rival, ratio: 1.15 }],
  };
}

const figure = (value: number) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

/** One sample of each contender. */
async function takeSamples(
  suite: string,
  name: string,
  contenders: string[],
  ours: string,
): Promise<Required<Sample>[]> {
  const scratch = mkdtempSync(join(tmpdir(), "hookspec-bench-"));
  try {
    const execArgv = [...process.execArgv, "--expose-gc"];
    const start = (contender: string) => () =>
      fork(
        join(here, "sample.ts"),
        [suite, name, contender === rival ? ours : contender, mkdtempSync(join(scratch, "at-"))],
        {
          execArgv,
          env: { ...process.env, HOOKSPEC_BENCH_BUILD: contender === rival ? otherBuild : undefined },
        },
      );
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
    for (const [index, sample] of (await takeSamples(suite, name, order, names[0]!)).entries())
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
  for (const { peer, ratio, most, megabytes } of targets) {
    const measured = median(ours.map(({ value }, round) => value / samples.get(peer)![round]!.value));
    judge(`${figure(measured)} × ${peer}`, measured, ratio, " ×");
    const cost = median(ours.map(({ value }) => value));
    if (most !== undefined) judge(`${figure(cost)} ${unit}`, cost, most, ` ${unit}`);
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
    if (!positionals.every((word) => title.includes(word.toLowerCase()))) continue;
    if (isCompared(suite, each)) chosen.push([suite, withRival(each)]);
    else if (!values["no-peers"]) chosen.push([suite, each]);
  }
}
if (chosen.length === 0) {
  console.error(`No case has all of these words in its name: ${positionals.join(", ")}`);
  process.exit(2);
}

const otherBuild = values.against === undefined ? undefined : checkoutOf(values.against);

console.log(
  `Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}, load ${figure(loadavg()[0]!)}`,
);
const verdicts: boolean[] = [];
for (const [suite, each] of chosen) verdicts.push(...(await runCase(suite, each)));
if (verdicts.length > 0)
  console.log(`\n${verdicts.filter(Boolean).length} of ${verdicts.length} targets met.`);
