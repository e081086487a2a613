import type { BlockData, HookData, PluginCatalog, SchemaData } from "../contract/plugins/plugin-catalog.js";
import type {
  PluginPage,
  PageBlock,
  PageCall,
  PageColumn,
  PageField,
  RowAction,
} from "../host/api/page-types.js";
import type { SettingField } from "../host/api/setting-types.js";
import { type Outline, outlineOf } from "./schemas/outline.js";
import { CatalogFault } from "./schemas/schema-check.js";
import type { SchemaSet } from "./schemas/schema-set.js";

/** Many blocks may lead to one large schema. */
const maxSteps = 50_000;
const controls: readonly unknown[] = [
  "string",
  "number",
  "integer",
  "boolean",
] satisfies SettingField["type"][];

/** `createdAt` or `created_at` as `Created at`. */
function inWords(name: string): string {
  const words = name.replace(/(?<=[a-z\d])(?=[A-Z])|[_-]+/g, " ").toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** Works out from their schemas how a catalog's pages are drawn. Throws `CatalogFault` for a block that does not fit. */
export function pagesOf({ pages = {}, hooks }: PluginCatalog, set: SchemaSet): PluginPage[] {
  let steps = 0;
  const spend = (more: number): void => {
    if ((steps += more) > maxSteps) throw new CatalogFault("its pages have too many fields to draw");
  };
  return Object.entries(pages).map(([name, { title, blocks }]) => {
    const layout = new Layout(name, hooks, (schema) => outlineOf(schema, set, spend));
    return { name, title, blocks: blocks.map((block) => ({ title: block.title, ...layout.blockOf(block) })) };
  });
}

class Layout {
  readonly #page: string;
  readonly #hooks: readonly HookData[];
  readonly #outline: (schema: SchemaData | undefined) => Outline;

  constructor(
    page: string,
    hooks: readonly HookData[],
    outline: (schema: SchemaData | undefined) => Outline,
  ) {
    this.#page = page;
    this.#hooks = hooks;
    this.#outline = outline;
  }

  blockOf(block: BlockData): PageBlock {
    if ("text" in block) return { type: "text", text: block.text };
    if ("table" in block) return this.#table(this.#hook(block.table), block.rowActions ?? []);
    if ("form" in block) {
      const hook = this.#hook(block.form);
      return { type: "form", call: callOf(hook), fields: this.#fields(hook) };
    }
    const hook = this.#hook(block.details);
    const [needed] = this.#input(hook).required;
    if (needed !== undefined)
      throw this.#misfit(hook, `needs ${needed}, and details are asked for with no input`);
    if (hook.result === undefined) throw this.#misfit(hook, "has no output to show");
    return { type: "details", call: callOf(hook), columns: this.#columns(this.#outline(hook.result)) };
  }

  #table(hook: HookData, rowActions: readonly string[]): PageBlock {
    const result = this.#outline(hook.result);
    const list = result.type === "array" ? result : this.#outline(result.fields.get("items"));
    const row = this.#outline(list.keywords["items"] as SchemaData | undefined);
    if (list.type !== "array" || row.fields.size === 0)
      throw this.#misfit(hook, "gives neither a list of objects with fields nor { items, cursor? }");
    const { fields, required } = this.#input(hook);
    if (result.fields.has("cursor") && (!fields.has("cursor") || required.has("cursor")))
      throw this.#misfit(hook, "gives a cursor, so it must take an optional one");
    return {
      type: "table",
      call: callOf(hook),
      filters: this.#fields(hook).filter(({ key }) => key !== "cursor"),
      columns: this.#columns(row),
      actions: rowActions.map((name) => this.#rowAction(this.#hook(name), row)),
    };
  }

  #rowAction(hook: HookData, row: Outline): RowAction {
    const { fields, required } = this.#input(hook);
    const lacking = [...required].find((key) => !row.fields.has(key));
    if (lacking !== undefined) throw this.#misfit(hook, `needs ${lacking}, which is no field of the rows`);
    return {
      ...callOf(hook),
      takes: [...new Set([...fields.keys(), ...required])].filter((key) => row.fields.has(key)),
    };
  }

  /** An optional field that no control fits is left out. */
  #fields(hook: HookData): PageField[] {
    const { fields, required } = this.#input(hook);
    return [...new Set([...fields.keys(), ...required])].flatMap((key) => {
      const { type, keywords } = this.#outline(fields.get(key));
      if (!controls.includes(type) && required.has(key))
        throw this.#misfit(hook, `needs ${key}, and a form takes only text, numbers and booleans`);
      if (!controls.includes(type)) return [];
      const { title = inWords(key), description, format, default: given } = keywords;
      const choices = (keywords["enum"] as unknown[] | undefined)?.filter((each) => each !== null);
      const field = {
        type,
        title,
        description,
        format,
        default: given,
        enum: choices,
        required: required.has(key),
      };
      return { key, field: field as SettingField };
    });
  }

  #columns({ fields }: Outline): PageColumn[] {
    return Array.from(fields, ([key, schema]) => {
      const { title = inWords(key), format } = this.#outline(schema).keywords as Partial<PageColumn>;
      return { key, title, format };
    });
  }

  #input(hook: HookData): Outline {
    const input = this.#outline(hook.input ?? { type: "object" });
    if (input.type !== "object") throw this.#misfit(hook, "takes something else than an object");
    return input;
  }

  #hook(name: string): HookData {
    const hook = this.#hooks.find((each) => each.name === name);
    if (hook?.kind === "call" && !hook.route) return hook;
    throw this.#misfit({ name }, hook?.route ? "is a route" : "is not one of this catalog's calls");
  }

  #misfit({ name }: { name: string }, fault: string): CatalogFault {
    return new CatalogFault(`the page ${this.#page} uses ${name}, which ${fault}`);
  }
}

function callOf({ name, description, mcp }: HookData): PageCall {
  return { hook: name, label: mcp?.title ?? inWords(name.split(/[.:]/).at(-1) as string), description };
}
