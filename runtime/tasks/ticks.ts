import { Cron } from "croner";

/** A schedule and its time zone, both known to be good. */
export interface Clock {
  readonly schedule: string;
  readonly timezone: string;
}

const isoTime = /^(\d{4}-\d\d-\d\d)T(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;

// Under `no-wildcard`, `30 2,14 * * *` keeps its two runs on the days the clocks change.
const cronOf = ({ schedule, timezone }: Clock): Cron =>
  new Cron(schedule, { timezone, fixedTimeRule: "no-wildcard" });

const isOneOff = ({ schedule }: Clock): boolean => /:|^\d{4}-\d\d-\d\d$/.test(schedule);

/** The first tick of a new schedule. Throws an error that says what is wrong with one that could never run. */
export function firstTick(clock: Clock, now: number): number {
  try {
    new Intl.DateTimeFormat("en", { timeZone: clock.timezone });
  } catch {
    throw new Error(`${JSON.stringify(clock.timezone)} is not a time zone. Use a name such as Europe/Paris`);
  }
  const [at, problem] = isOneOff(clock) ? readTime(clock) : readExpression(clock, now);
  if (at === undefined || Number.isNaN(at)) throw new Error(`${JSON.stringify(clock.schedule)} ${problem}`);
  return at;
}

type Reading = [at: number | undefined, problem: string];

function readTime(clock: Clock): Reading {
  const problem = "is not an ISO time, such as 2031-05-04T09:30:00Z";
  const [, day, offset] = isoTime.exec(clock.schedule) ?? [];
  // Date reads 30 February as a day in March.
  if (day === undefined || !(new Date(day).toJSON() ?? "").startsWith(day)) return [undefined, problem];
  return [offset ? Date.parse(clock.schedule) : cronOf(clock).getOnce()?.getTime(), problem];
}

function readExpression(clock: Clock, now: number): Reading {
  try {
    return [tickAfter(clock, now), "matches no time to come"];
  } catch (error) {
    const reason = (error as Error).message.replace(/^\w+: |\.$/g, "");
    return [undefined, `is not a cron expression: ${reason}`];
  }
}

/** The first tick later than `time`. A one-off has none. */
export function tickAfter(clock: Clock, time: number): number | undefined {
  return isOneOff(clock) ? undefined : cronOf(clock).nextRun(new Date(time))?.getTime();
}

/** Of the ticks from `due` until `now`, the last: the one that stands for them all. */
export function latestTick(clock: Clock, due: number, now: number): number {
  if (isOneOff(clock)) return due;
  const [latest] = cronOf(clock).previousRuns(1, new Date(now + 1));
  return Math.max(due, latest?.getTime() ?? due);
}
