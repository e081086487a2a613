import type { Change } from "../../contract/storage/queue.js";
import { parameters, type Statement, type Value } from "../sql/database.js";
import {
  addressColumns,
  addressValues,
  atListed,
  columns,
  contentFrom,
  valuesList,
  valuesOf,
} from "../sql/entries.js";
import type { PostgresDatabase } from "./postgres-database.js";

export const queueName = "hookspec";

/** How many of the low bits of a lane's number stand for its plugin. The others stand for its tenant. */
export const pluginBits = 10;

/**
 * The number of an entry's lane, which its BullMQ job has as its `priority`. BullMQ's index of waiting jobs is then one
 * by lane and age. Lanes whose numbers are the same share one turn.
 */
export const laneNumber = `((hashtext(tenant) & ${2 ** (31 - pluginBits) - 1}) << ${pluginBits} | (hashtext(plugin) & ${2 ** pluginBits - 1}))`;

/**
 * Adds the BullMQ job for the alarm of a row that has an entry's columns. This is the SQL function behind `Queue.add`,
 * whose signature BullMQ keeps within a major version: only so can an entry and its alarm commit together.
 */
export const addJob = ({ queueSchema }: PostgresDatabase, now: string): string =>
  `"${queueSchema}".add_job('${queueName}', alarm, shelf,
     jsonb_build_object('tenant', tenant, 'shelf', shelf, 'id', id), '{}',
     ${laneNumber}, greatest(alarm_at - ${now}::bigint, 0), ${now}::bigint, 1, NULL, NULL, NULL, NULL, NULL, false)`;

const uniqueViolation = "23505";
const deadlock = "40P01";

/** Makes all the changes or none, in one statement. Resolves to `false` if a `before` is out of date. */
export async function commitChanges(db: PostgresDatabase, changes: readonly Change[]): Promise<boolean> {
  const { sql, args } = statementOf(db, changes);
  try {
    return (await db.query(sql, args)).length > 0;
  } catch (error) {
    // Another writer has made one of the entries meanwhile, or is changing the same ones.
    const code = ((error as Error).cause as { code?: unknown } | undefined)?.code;
    if (code === uniqueViolation || code === deadlock) return false;
    throw error;
  }
}

/** The statement has only the parts that it needs, since planning them is much of its cost. */
function statementOf(db: PostgresDatabase, changes: readonly Change[]): Statement {
  const table = `${db.prefix}jobs`;
  const [args, add] = parameters();
  const parts: string[] = [];
  /** Adds a named list of entries, and says whether there are any. */
  function listEntries(name: string, rows: Value[][]): boolean {
    const typed = (value: Value, column: number): string => add(value) + (column >= 7 ? "::bigint" : "");
    if (rows.length > 0) parts.push(`${name} (${columns}) AS (${valuesList(rows, typed)})`);
    return rows.length > 0;
  }

  const expected = changes.flatMap(({ before, after }) =>
    before ? [[...addressValues(before), before.revision, after ? "keep" : "remove"]] : [],
  );
  if (expected.length > 0) {
    parts.push(`locked AS (SELECT jobs.ctid AS place, column5 AS fate
      FROM (${valuesList(expected, add)}) AS expected, ${table} AS jobs
      WHERE ${atListed("expected")} AND revision = column4 FOR UPDATE OF jobs)`);
    parts.push(`current AS (SELECT FROM locked HAVING count(*) = ${expected.length})`);
  } else parts.push("current AS (SELECT)");

  if (changes.some(({ after }) => !after)) {
    parts.push(`removed AS (DELETE FROM ${table} USING current
      WHERE ctid = ANY (ARRAY(SELECT place FROM locked WHERE fate = 'remove')))`);
  }
  if (
    listEntries(
      "changed",
      changes.flatMap(({ before, after }) => (before && after ? [valuesOf(after)] : [])),
    )
  ) {
    parts.push(`updated AS (UPDATE ${table} AS jobs SET ${contentFrom("changed")} FROM changed, current
      WHERE (jobs.tenant, jobs.shelf, jobs.id) = (changed.tenant, changed.shelf, changed.id))`);
  }
  let done = "current";
  if (
    listEntries(
      "made",
      changes.flatMap(({ before, after }) => (!before && after ? [valuesOf(after)] : [])),
    )
  ) {
    // An error would end the transaction that this may be part of, so a lone creation gives way without one.
    const conflict = changes.length === 1 ? `ON CONFLICT (${addressColumns}) DO NOTHING` : "";
    parts.push(
      `inserted AS (INSERT INTO ${table} (${columns}) SELECT made.* FROM made, current ${conflict} RETURNING id)`,
    );
    if (conflict) done = "inserted";
  }

  const alarms = changes.flatMap(({ before, after }) =>
    after?.alarm && after.alarm.id !== before?.alarm?.id
      ? [[...addressValues(after), after.alarm.id, after.alarm.at, after.plugin]]
      : [],
  );
  const typed = (value: Value, column: number): string => add(value) + (column === 4 ? "::bigint" : "");
  const added =
    alarms.length === 0
      ? ""
      : `(SELECT count(${addJob(db, add(Date.now()))})
          FROM (${valuesList(alarms, typed)}) AS alarms (${addressColumns}, alarm, alarm_at, plugin))`;
  return { sql: `WITH ${parts.join(", ")} SELECT ${added} FROM ${done}`, args };
}
