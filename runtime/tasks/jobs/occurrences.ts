import { Cron } from "croner";

/** A schedule and its time zone, both known to be good. */
export interface Recurrence {
  readonly schedule: string;
  readonly timezone: string;
}

const isoTime = /^(\d{4}-\d\d-\d\d)T(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;

// Under `no-wildcard`, `30 2,14 * * *` keeps its two runs on the days the clocks change.
const cronOf = ({ schedule, timezone }: Recurrence): Cron =>
  new Cron(schedule, { timezone, fixedTimeRule: "no-wildcard" });

const isOneOff = ({ schedule }: Recurrence): boolean => /:|^\d{4}-\d\d-\d\d$/.test(schedule);

/** The first occurrence of a new schedule. Throws an error that says what is wrong with one that could never run. */
export function firstOccurrence(recurrence: Recurrence, now: number): number {
  try {
    new Intl.DateTimeFormat("en", { timeZone: recurrence.timezone });
  } catch {
    throw new Error(
      `${JSON.stringify(recurrence.timezone)} is not a time zone. Use a name such as Europe/Paris`,
    );
  }
  const [at, problem] = isOneOff(recurrence) ? readTime(recurrence) : readExpression(recurrence, now);
  if (at === undefined || Number.isNaN(at))
    throw new Error(`${JSON.stringify(recurrence.schedule)} ${problem}`);
  return at;
}

type Parsed = [at: number | undefined, problem: string];

function readTime(recurrence: Recurrence): Parsed {
  const problem = "is not an ISO time, such as 2031-05-04T09:30:00Z";
  const [, day, offset] = isoTime.exec(recurrence.schedule) ?? [];
  // Date reads 30 February as a day in March.
  if (day === undefined || !(new Date(day).toJSON() ?? "").startsWith(day)) return [undefined, problem];
  return [offset ? Date.parse(recurrence.schedule) : cronOf(recurrence).getOnce()?.getTime(), problem];
}

function readExpression(recurrence: Recurrence, now: number): Parsed {
  try {
    return [occurrenceAfter(recurrence, now), "matches no time to come"];
  } catch (error) {
    const reason = (error as Error).message.replace(/^\w+: |\.$/g, "");
    return [undefined, `is not a cron expression: ${reason}`];
  }
}

/** Schedules that are due together mostly ask the same. Answering anew costs 5,000 of them over a second. */
let last: { readonly question: string; readonly answer: number | undefined } | undefined;

/** The first occurrence later than `time`. A one-off has none. */
export function occurrenceAfter(recurrence: Recurrence, time: number): number | undefined {
  if (isOneOff(recurrence)) return undefined;
  const question = `${time} ${recurrence.timezone} ${recurrence.schedule}`;
  if (last?.question !== question)
    last = { question, answer: cronOf(recurrence).nextRun(new Date(time))?.getTime() };
  return last.answer;
}

/** Of the occurrences from `due` until `now`, the last: the one that stands for them all. */
export function latestOccurrence(recurrence: Recurrence, due: number, now: number): number {
  if (isOneOff(recurrence)) return due;
  const [latest] = cronOf(recurrence).previousRuns(1, new Date(now + 1));
  return Math.max(due, latest?.getTime() ?? due);
}
