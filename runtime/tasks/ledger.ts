import type { Finished, Job } from "./job.js";
import type { Address, Alarm, Change, Entry, Queue, Selection, Shelf } from "../contract/queue.js";

/** What is to become of a job. */
export interface Edit {
  readonly job: Job;
  /** Committed with it, or not at all. */
  readonly also?: readonly Change[];
  /** Its alarm has rung, and will not ring again. */
  readonly rung?: boolean;
}

type Editor<E> = (job: Job | undefined, alarm: string | undefined) => E | undefined | Promise<E | undefined>;

/** Jobs and their history, as values. It keeps each job's alarm in step with what the job says. */
export class Ledger {
  readonly queue: Queue;

  constructor(queue: Queue) {
    this.queue = queue;
  }

  async jobs(tenant: string, shelf: Shelf, selection?: Selection): Promise<Job[]> {
    return (await this.queue.list(tenant, shelf, selection)).map(({ json }) => JSON.parse(json) as Job);
  }

  async history(tenant: string, shelf: Shelf, selection: Selection): Promise<Finished[]> {
    return (await this.queue.list(tenant, shelf, selection)).map(({ json }) => JSON.parse(json) as Finished);
  }

  /** Calls `editor` again whenever another writer was faster. Resolves to the edit that held, if it made one. */
  async update<E extends Edit>(address: Address, editor: Editor<E>): Promise<E | undefined> {
    for (;;) {
      const before = await this.queue.get(address);
      const edit = await editor(before && (JSON.parse(before.json) as Job), before?.alarm?.id);
      if (!edit) return undefined;
      const { job, also = [], rung } = edit;
      const isOver = job.nextAt === undefined && job.runs.length === 0;
      const own: Change[] = [];
      if (!isOver) own.push({ before, after: entryOf(address, job, rung ? undefined : before?.alarm) });
      else if (before) own.push({ before, after: undefined });
      if (await this.queue.commit([...own, ...also])) return edit;
    }
  }
}

/** The stored form of a job, which keeps the `standing` alarm if that still serves. */
export function entryOf(address: Address, job: Job, standing?: Alarm): Entry {
  const json = JSON.stringify(job);
  return {
    ...address,
    plugin: job.plugin,
    revision: crypto.randomUUID(),
    json,
    alarm: alarmOf(job, standing),
  };
}

function alarmOf({ runs: [run], nextAt, paused }: Job, standing: Alarm | undefined): Alarm | undefined {
  // The alarm that began an attempt rings again if its process dies.
  if (run?.holder) return standing;
  const at = run?.dueAt ?? nextAt;
  if (paused || at === undefined) return undefined;
  return at === standing?.at ? standing : { id: crypto.randomUUID(), at };
}

/** Puts a run into the history. */
export function recorded(shelf: "succeeded" | "failed", finished: Finished): Change {
  const { tenant, plugin, run } = finished;
  const stored = { revision: crypto.randomUUID(), json: JSON.stringify(finished), alarm: undefined };
  return { before: undefined, after: { tenant: tenant.id, shelf, id: run.id, plugin, ...stored } };
}
