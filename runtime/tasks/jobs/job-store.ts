import type { Job } from "./job.js";
import type {
  Address,
  Alarm,
  Change,
  Entry,
  Queue,
  Selection,
  Category,
} from "../../contract/storage/queue.js";

/** What is to become of a job. */
export interface Edit {
  readonly job: Job;
  /** Committed with it, or not at all. */
  readonly also?: readonly Change[];
  /** Its alarm has fired, and will not fire again. */
  readonly alarmFired?: boolean;
}

/** An edit, with the entry that it left. */
export type Committed<E> = E & { readonly entry: Entry | undefined };

type Editor<E> = (job: Job | undefined, alarm: string | undefined) => E | undefined | Promise<E | undefined>;

/** Jobs, as values. It keeps each job's alarm in step with what the job says. */
export class JobStore {
  readonly queue: Queue;

  constructor(queue: Queue) {
    this.queue = queue;
  }

  async list(tenant: string, category: Category, selection?: Selection): Promise<Job[]> {
    return (await this.queue.list(tenant, category, selection)).map(({ json }) => JSON.parse(json) as Job);
  }

  /**
   * Calls `editor` again whenever another writer was faster. Resolves to the edit that was committed, if it made one.
   * `known` spares the first read: it is the entry as the caller last saw it.
   */
  async update<E extends Edit>(
    address: Address,
    editor: Editor<E>,
    known?: Entry,
  ): Promise<Committed<E> | undefined> {
    for (let before = known ?? (await this.queue.get(address)); ; before = await this.queue.get(address)) {
      const edit = await editor(before && (JSON.parse(before.json) as Job), before?.alarm?.id);
      if (!edit) return undefined;
      const { job, also = [], alarmFired } = edit;
      const isOver = job.nextAt === undefined && job.runs.length === 0;
      const entry = isOver ? undefined : entryOf(address, job, alarmFired ? undefined : before?.alarm);
      const own: Change[] = [];
      if (entry) own.push({ before, after: entry });
      else if (before) own.push({ before, after: undefined });
      if (await this.queue.commit([...own, ...also])) return { ...edit, entry };
    }
  }
}

/** The stored form of a job, which keeps `currentAlarm` if that still serves. */
export function entryOf(address: Address, job: Job, currentAlarm?: Alarm): Entry {
  const json = JSON.stringify(job);
  const { tenant, shelf, id } = address;
  return {
    tenant,
    shelf,
    id,
    plugin: job.plugin,
    revision: crypto.randomUUID(),
    json,
    alarm: alarmOf(job, currentAlarm),
    parkedAt: job.runs[0]?.parked?.at,
  };
}

function alarmOf({ runs: [run], nextAt, paused }: Job, currentAlarm: Alarm | undefined): Alarm | undefined {
  // The alarm that began an attempt rings again if its process dies.
  if (run?.holder) return currentAlarm;
  const at = run?.dueAt ?? nextAt;
  if (paused || at === undefined) return undefined;
  return at === currentAlarm?.at ? currentAlarm : { id: crypto.randomUUID(), at };
}
