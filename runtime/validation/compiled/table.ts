import { type BoundsData, boundsTest } from "./bounds.js";
import * as json from "../json.js";
import { allBits, scalarBits, typeBits } from "./json-types.js";

// The engine folds a module's own constants, but reads an import or a declared function anew for every field. That
// is a tenth of the sync filter benchmark.
const { maxDepth } = json;
const { string, boolean, integer, fraction } = typeBits;

/** The bit of a scalar's type, and 0 for anything else. */
const scalarBit = (value: unknown): number => {
  if (typeof value === "string") return string;
  if (value === true || value === false) return boolean;
  return Number.isInteger(value) ? integer : rareBit(value);
};
const rareBit = (value: unknown): number =>
  value === null ? typeBits.null : Number.isFinite(value) ? fraction : 0;

const isPlain = (value: unknown): value is object =>
  typeof value === "object" && value?.constructor === Object && !Array.isArray(value);

/** Passes only values that are JSON and valid. It may stop a valid one, such as an instance of a class. */
export interface FastCheck {
  /** The scalar types that pass with no further look. */
  readonly outright: number;
  passes(value: unknown, depth: number): boolean;
}

/** A schema as generated code gives it: a set of types, or a table. */
export type TableData = number | Table;

/** A schema inside a table, where it may also be a named one's validator. */
type Inner = TableData | { readonly sieve: FastCheck };

interface Table {
  readonly types: number;
  readonly bounds?: BoundsData;
  readonly fields?: readonly (readonly [name: string, value: Inner, required?: 1])[];
  /** What an undeclared field may hold. */
  readonly others?: Inner;
  readonly items?: Inner;
  readonly minItems?: number;
  readonly maxItems?: number;
}

/** A table with its defaults filled in, so that all have one shape. */
interface FullTable extends Required<Omit<Table, "bounds">> {
  readonly isWithin: ((value: unknown) => boolean) | undefined;
}

/** A field of an object, which leads to the one that is declared after it. */
class Field {
  readonly name: string;
  readonly outright: number;
  /** 1 or 0. */
  readonly required: number;
  readonly next: Field;
  readonly check: FastCheck;

  constructor(name: string, part: Inner, required = 0, next?: Field) {
    const check = checkOf(part);
    this.name = name;
    this.outright = check.outright;
    this.required = required;
    this.next = next ?? this;
    this.check = check;
  }
}

/**
 * Checks in one walk that a value is JSON and fits a table. Every schema shares this code, so it is optimised and in
 * the processor's cache however seldom a hook is used. Code per schema is not, as the 1,000-hook benchmark shows.
 */
export class TableCheck implements FastCheck {
  // Each level is linked when a value first reaches it, since named schemas may lead to each other.
  private first: Field | undefined = undefined;
  private required = 0;
  private fieldOf: ((key: string) => Field) | undefined = undefined;
  private item: Field | undefined = undefined;
  private known: FullTable | undefined = undefined;
  private readonly source: () => TableData;

  constructor(source: () => TableData) {
    this.source = source;
  }

  get outright(): number {
    return this.table.isWithin ? 0 : this.table.types & scalarBits;
  }

  passes(value: unknown, depth: number): boolean {
    let field = this.first;
    if (field === undefined || !isPlain(value) || depth > maxDepth) return this.passesOther(value, depth);
    let missing = this.required;
    for (const key in value) {
      const held: unknown = value[key as keyof object];
      // Most objects have their fields in the order of their schema. A lookup for each adds half to a sync filter.
      if (field.name !== key) field = this.fieldOf?.(key) as Field;
      if (!(scalarBit(held) & field.outright)) {
        if (held === undefined) continue;
        if (!field.check.passes(held, depth + 1)) return false;
      }
      missing -= field.required;
      field = field.next;
    }
    return missing === 0;
  }

  private get table(): FullTable {
    return (this.known ??= withDefaults(this.source()));
  }

  private passesOther(value: unknown, depth: number): boolean {
    const { table } = this;
    if (typeof value !== "object" || value === null)
      return (scalarBit(value) & table.types) !== 0 && (table.isWithin?.(value) ?? true);
    if (depth > maxDepth) return false;
    if (Array.isArray(value)) return (table.types & typeBits.array) !== 0 && this.itemsPass(value, depth);
    if (this.first !== undefined || !(table.types & typeBits.object)) return false;
    this.linkFields(table);
    return this.passes(value, depth);
  }

  private itemsPass(list: readonly unknown[], depth: number): boolean {
    const { items, minItems, maxItems } = this.table;
    const { outright, check } = (this.item ??= new Field("", items));
    if (list.length < minItems || list.length > maxItems) return false;
    for (let index = 0; index < list.length; index++) {
      const held = list[index];
      if (!(scalarBit(held) & outright) && !check.passes(held, depth + 1)) return false;
    }
    return true;
  }

  private linkFields({ fields, others }: FullTable): void {
    // The last field stands for every undeclared one, so its name must be undeclared too.
    let spare = "";
    while (fields.some(([name]) => name === spare)) spare += "-";
    const other = new Field(spare, others);
    const byName = new Map<string, Field>();
    let field = other;
    for (const [name, part, required] of fields.toReversed())
      byName.set(name, (field = new Field(name, part, required, field)));
    this.fieldOf = (key) => byName.get(key) ?? other;
    this.required = fields.filter(([, , required]) => required).length;
    this.first = field;
  }
}

const ofTypes: FastCheck[] = [];

function checkOf(part: Inner): FastCheck {
  if (typeof part === "number") return (ofTypes[part] ??= new TableCheck(() => part));
  return "sieve" in part ? part.sieve : new TableCheck(() => part);
}

function withDefaults(data: TableData): FullTable {
  const table: Table = typeof data === "number" ? { types: data } : data;
  const {
    types,
    bounds,
    fields = [],
    others = allBits,
    items = allBits,
    minItems = 0,
    maxItems = Infinity,
  } = table;
  return { types, isWithin: bounds && boundsTest(bounds), fields, others, items, minItems, maxItems };
}
