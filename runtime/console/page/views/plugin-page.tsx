// A page that a plugin's catalog declares. All that the plugin supplies is drawn as text.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Issue } from "../../../contract/hook-error.js";
import type { PageBlock, PageColumn, PluginPage, RowAction } from "../../../host/api/page-types.js";
import { isFields } from "../../../validation/fields.js";
import type { ApiError } from "../api.js";
import { ConfirmButton } from "../parts/buttons.js";
import { CallForm, faultOf, type Values } from "../parts/call-form.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Section } from "../parts/layout.js";
import { Markdown } from "../parts/markdown.js";
import { useAction, useConsole, useQuery } from "../state.js";
import { Prose } from "../text.js";

type Of<Type> = { id: string; block: Extract<PageBlock, { type: Type }> };

export function PluginPageView({ id, page }: { id: string; page: PluginPage }): JSX.Element {
  return (
    <div class="blocks">
      {page.blocks.map((block, index) =>
        block.title === undefined ? (
          <Block key={index} id={id} block={block} />
        ) : (
          <Section key={index} title={block.title}>
            <Block id={id} block={block} />
          </Section>
        ),
      )}
    </div>
  );
}

function Block({ id, block }: { id: string; block: PageBlock }): JSX.Element {
  switch (block.type) {
    case "text":
      return <Markdown text={block.text} />;
    case "details":
      return <Details id={id} block={block} />;
    case "table":
      return <Table id={id} block={block} />;
    case "form":
      return <Form id={id} block={block} />;
  }
}

const fieldOf = (row: unknown, key: string): unknown =>
  isFields(row) && Object.hasOwn(row, key) ? row[key] : undefined;

function textOf(value: unknown, format?: string): string {
  if (value === undefined || value === null) return "";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (Array.isArray(value)) return value.map((item) => textOf(item)).join(", ");
  if (isFields(value))
    return Object.entries(value)
      .map(([key, held]) => `${key}: ${textOf(held)}`)
      .join("\n");
  const text = `${value as string | number}`;
  return format === "date-time" && Date.parse(text) ? new Date(text).toLocaleString() : text;
}

function Facts({ of, columns }: { of: unknown; columns: readonly PageColumn[] }): JSX.Element {
  if (columns.length === 0) return <p class="value">{textOf(of)}</p>;
  return (
    <dl class="record">
      {columns.map(({ key, title, format }) => (
        <div key={key}>
          <dt>{title}</dt>
          <dd class="value">{textOf(fieldOf(of, key), format)}</dd>
        </div>
      ))}
    </dl>
  );
}

function Details({ id, block: { call, columns } }: Of<"details">): JSX.Element {
  const answer = useQuery("pages.read", { id, hook: call.hook, input: "{}" }, false);
  return (
    <Loaded answer={answer}>
      {(result) => (
        <div class="card">
          <Facts of={result} columns={columns} />
        </div>
      )}
    </Loaded>
  );
}

function Table({ id, block: { call, filters, columns, actions } }: Of<"table">): JSX.Element {
  // The cursors that led to this page, so that it can go back.
  const [{ values, cursors }, setPlace] = useState({
    values: Object.fromEntries(filters.map(({ key, field }) => [key, field.default])) as Values,
    cursors: [] as unknown[],
  });
  const input = JSON.stringify({ ...values, cursor: cursors.at(-1) });
  const answer = useQuery("pages.read", { id, hook: call.hook, input }, false);
  const issues = answer.error?.issues;
  const next = fieldOf(answer.data, "cursor") ?? undefined;
  return (
    <div class="blocks">
      {filters.length > 0 && (
        <CallForm
          class="card table-filters"
          fields={filters}
          issues={issues}
          onSubmit={(given) => setPlace({ values: given, cursors: [] })}
        >
          <button type="submit">Filter</button>
        </CallForm>
      )}
      {!filters.some(({ key }) => faultOf(key, issues)) && (
        <Loaded answer={answer}>
          {(result) => {
            const rows = (Array.isArray(result) ? result : (fieldOf(result, "items") ?? [])) as unknown[];
            if (rows.length === 0) return <Empty>There is nothing to show.</Empty>;
            return (
              <div class="card table" role="region" aria-label={call.label} tabIndex={0}>
                <table>
                  <thead>
                    <tr>
                      {columns.map(({ key, title }) => (
                        <th key={key} scope="col">
                          {title}
                        </th>
                      ))}
                      {actions.length > 0 && <th scope="col">Actions</th>}
                    </tr>
                  </thead>
                  <tbody>
                    {rows.map((row, index) => (
                      // By its content, so that an open dialog never passes to another row.
                      <Row key={`${index} ${JSON.stringify(row)}`} {...{ id, row, columns, actions }} />
                    ))}
                  </tbody>
                </table>
              </div>
            );
          }}
        </Loaded>
      )}
      {(cursors.length > 0 || next !== undefined) && (
        <div class="actions">
          <button
            type="button"
            disabled={cursors.length === 0}
            onClick={() => setPlace({ values, cursors: cursors.slice(0, -1) })}
          >
            Previous
          </button>
          <button
            type="button"
            disabled={next === undefined}
            onClick={() => setPlace({ values, cursors: [...cursors, next] })}
          >
            Next
          </button>
        </div>
      )}
    </div>
  );
}

function Row(props: {
  id: string;
  row: unknown;
  columns: readonly PageColumn[];
  actions: readonly RowAction[];
}): JSX.Element {
  const { id, row, columns, actions } = props;
  const { api } = useConsole();
  async function act({ hook, label, takes }: RowAction): Promise<string> {
    const input = Object.fromEntries(takes.map((key) => [key, fieldOf(row, key)]));
    await api.command("pages.submit", { id, hook, input });
    return `${label}: done.`;
  }
  return (
    <tr>
      {columns.map(({ key, format }) => (
        <td key={key} class="value">
          {textOf(fieldOf(row, key), format)}
        </td>
      ))}
      {actions.length > 0 && (
        <td>
          <div class="actions">
            {actions.map((action) => (
              <ConfirmButton
                key={action.hook}
                label={action.label}
                title={`${action.label}?`}
                verb={action.label}
                onConfirm={() => act(action)}
              >
                <p>
                  <Prose text={action.description} />
                </p>
                <Facts of={row} columns={columns} />
              </ConfirmButton>
            ))}
          </div>
        </td>
      )}
    </tr>
  );
}

function Form({ id, block: { call, fields } }: Of<"form">): JSX.Element {
  const { api } = useConsole();
  const { isBusy, run } = useAction();
  const [issues, setIssues] = useState<readonly Issue[]>([]);
  const [sent, setSent] = useState<{ count: number; result?: unknown }>({ count: 0 });
  async function submit(input: Values): Promise<string | undefined> {
    setIssues([]);
    try {
      setSent({
        count: sent.count + 1,
        result: await api.command("pages.submit", { id, hook: call.hook, input }),
      });
      return `${call.label}: done.`;
    } catch (error) {
      const found = (error as ApiError).issues;
      setIssues(found);
      if (fields.some(({ key }) => faultOf(key, found))) return undefined;
      throw error;
    }
  }
  return (
    <CallForm
      key={sent.count}
      class="card settings"
      fields={fields}
      issues={issues}
      onSubmit={(input) => run(() => submit(input))}
    >
      <span class="why value">{textOf(sent.result)}</span>
      <button type="submit" class="primary" aria-disabled={isBusy}>
        {call.label}
      </button>
    </CallForm>
  );
}
