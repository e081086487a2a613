import {
  Document,
  isCollection,
  isMap,
  isPair,
  isScalar,
  isSeq,
  type Node,
  Scalar,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";

const width = 110;
/** What YAML forbids, or reads as a line break, unless it is escaped. */
const unprintable = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** A catalog file as a person would lay it out: short things on one line, and room between the definitions. */
export function yamlText(content: object): string {
  // Quoting what YAML 1.1 would misread, such as `no`, keeps the file right in other tools too.
  const document = new Document(content, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "string" && needsQuotes(node.value)) node.type = Scalar.QUOTE_DOUBLE;
    },
    Collection(_, node, path) {
      // The path has the document, then a map and a pair for each level: two steps, as a level is two spaces.
      const parent = path.at(-1);
      const key = isPair(parent) && isScalar(parent.key) ? String(parent.key.value) : "";
      if (
        path.length > 5 &&
        key !== "properties" &&
        key !== "fields" &&
        lengthOnOneLine(node, 2) + key.length + path.length < width
      )
        onOneLine(node);
      if (isMap(node) && (path.length === 1 || (path.length === 3 && ["hooks", "schemas"].includes(key))))
        spaceOut(node);
    },
  });
  const text = document.toString({ lineWidth: width, blockQuote: "literal", doubleQuotedAsJSON: true });
  return text.replace(
    unprintable,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A block would hide white space at its edges, and a plain `<<` would merge. */
function needsQuotes(text: string): boolean {
  return text === "<<" || /^\s|\n\s+$|\t/.test(text) || text.search(unprintable) >= 0;
}

/** About how long a node is in flow style; infinite if it has a line break or is more than `depth` deep. */
function lengthOnOneLine(node: unknown, depth: number): number {
  if (isScalar(node)) {
    const text = String(node.value);
    return text.includes("\n")
      ? Infinity
      : JSON.stringify(text).length - (/^[\w .$|?-]*$/.test(text) ? 2 : 0);
  }
  if (!isCollection(node) || (depth === 0 && node.items.length > 0)) return Infinity;
  if (isSeq(node) && !node.items.every(isScalar)) return Infinity;
  // On a line of its own, a type such as Post[] needs no quotes.
  if (isMap(node) && (node.has("fields") || isBracketed(node.get("type")))) return Infinity;
  const parts = isMap(node) ? node.items.flatMap(({ key, value }) => [key, value]) : node.items;
  return parts.reduce((sum: number, part) => sum + lengthOnOneLine(part, depth - 1) + 2, 3);
}

function isBracketed(type: unknown): boolean {
  return typeof type === "string" && /[[,]/.test(type);
}

/** The library pads both kinds of bracket or neither. Catalogs are written `{ enum: [a, b] }`, as Prettier has it. */
function onOneLine(node: YAMLMap | YAMLSeq): void {
  node.flow = true;
  if (!isSeq(node)) return;
  const print = node.toString.bind(node);
  node.toString = (context, ...rest) => print(context && { ...context, flowCollectionPadding: "" }, ...rest);
}

function spaceOut(map: YAMLMap): void {
  for (const { key } of map.items.slice(1)) (key as Node).spaceBefore = true;
}
