import { limits } from "../model/limits.js";

interface Entry {
  readonly severity: "error" | "warning";
  /** When it is given, for docs/diagnostics.md. */
  readonly about: string;
  readonly message: (params: never) => string;
  readonly help: (params: never) => string;
}

type Named = { name: string };
type Guess = { suggestion: string | undefined };
type Remedy = { remedy: string };
type Misread = { text: string; value: number };

const quote = (text: string): string => JSON.stringify(text.length > 100 ? `${text.slice(0, 100)}…` : text);
const list = (words: readonly string[]): string =>
  words.slice(0, 20).join(", ") + (words.length > 20 ? ", …" : "");
const figure = (number: number): string => String(number).replace(/\B(?=(\d{3})+$)/g, ",");
const guess = (suggestion: string | undefined, otherwise: string): string =>
  suggestion === undefined ? otherwise : `Did you mean ${quote(suggestion)}?`;

/** The word that a diagnostic's help suggests, if it suggests one. */
export function suggestionIn(help: string): string | undefined {
  const quoted = /^Did you mean ("[^…]*")\?$/.exec(help)?.[1];
  return quoted && (JSON.parse(quoted) as string);
}

const colonInText =
  'If the text holds ": ", put it in quotes. Otherwise line this key up with its neighbours.';
const syntaxRemedies: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: "Indent with spaces: YAML does not allow tabs there.",
  BLOCK_AS_IMPLICIT_KEY: colonInText,
  MULTILINE_IMPLICIT_KEY: 'Put ": ", with the space, after the key, and line it up with its neighbours.',
  BAD_SCALAR_START: "Put the text in quotes.",
  BAD_DQ_ESCAPE: "Use single quotes, inside which a backslash is an ordinary character.",
  STRAY_LINE: "Remove the line, or start it with #.",
  ODD_SPACE: "Type a plain space in its place. Text copied from a web page often has no-break spaces.",
  LIST_IN_FLOW: 'Put the type in quotes, as in "Post[]", or write each key on a line of its own.',
  QUOTED_CHOICE: "For fixed values, write { enum: [a, b] }.",
  JSON_COMMENT: "Remove it, or write the file as YAML.",
  CONTROL: "Remove the control character. If this is not a text file, move it out of the catalog.",
};

/** Every diagnostic. A code is part of the public interface: it is never renamed or reused. */
export const diagnosticTable = {
  // Files.
  "no-catalog": {
    severity: "error",
    about: "The path does not exist, or the folder has no `.yaml`, `.yml` or `.json` file.",
    message: (p: { exists: boolean }) =>
      p.exists ? "This folder has no .yaml, .yml or .json file." : "There is no such file or folder.",
    help: () => "Give the path of your catalog, or start one with `hookspec init`.",
  },
  "unreadable-file": {
    severity: "error",
    about: "The system refused to read a file or folder.",
    message: (p: { reason: string }) => `It cannot be read: ${p.reason}.`,
    help: () => "Check the path and its permissions.",
  },
  "file-too-large": {
    severity: "error",
    about: `A file is larger than ${limits.fileBytes / 2 ** 20} MiB.`,
    message: () => `The file is larger than the limit of ${limits.fileBytes / 2 ** 20} MiB.`,
    help: () => "Split it into several files.",
  },
  "too-many-values": {
    severity: "error",
    about: `A file has more than about ${figure(limits.fileValues)} keys and values.`,
    message: () => `The file has more than the limit of about ${figure(limits.fileValues)} keys and values.`,
    help: () => "Split it into several files.",
  },
  "bad-encoding": {
    severity: "error",
    about: "A file is not UTF-8, UTF-16 or UTF-32. A legacy code page is never guessed.",
    message: (p: { encoding: string }) => `The file is not valid ${p.encoding}.`,
    help: () => "Save it as UTF-8. It may be in a legacy code page such as Windows-1252, or cut short.",
  },
  syntax: {
    severity: "error",
    about: "A file is not well-formed YAML or JSON. The first such mistake in each file is reported.",
    message: (p: { reason: string }) => `${p.reason.charAt(0).toUpperCase()}${p.reason.slice(1, 200)}.`,
    help: (p: { cause: string }) =>
      syntaxRemedies[p.cause] ??
      "Check the indentation, and that every quote and bracket up to here is closed.",
  },
  "unsupported-yaml": {
    severity: "error",
    about: "The YAML has no JSON equivalent: a custom tag, `.inf`, `.nan`, or a map or list as a key.",
    message: (p: { what: string }) => `${p.what} has no meaning in JSON.`,
    help: () => "Write a plain value. If it is meant as text, put it in quotes.",
  },
  "duplicate-key": {
    severity: "error",
    about: "One map has the same key twice.",
    message: (p: { key: string }) => `The key ${quote(p.key)} appears twice in this map.`,
    help: () => "Remove or rename one of them.",
  },
  "bad-alias": {
    severity: "error",
    about: "An alias refers to an anchor that is not defined before it, or that contains the alias.",
    message: (p: Named & { circular: boolean }) =>
      `The alias *${p.name} ${p.circular ? "lies inside its own anchor" : "has no anchor before it"}.`,
    help: (p: Named & { circular: boolean }) =>
      p.circular
        ? "For a recursive schema, name it under `schemas` and use $ref."
        : `Define &${p.name} earlier in this file. If this is text, put it in quotes.`,
  },
  "alias-expansion": {
    severity: "error",
    about: `A file's aliases copy more than ${figure(limits.aliasedValues)} values.`,
    message: () => `Aliases copy more than the limit of ${figure(limits.aliasedValues)} values.`,
    help: () => "Name the shared schemas and use $ref, which copies nothing.",
  },
  "too-deep": {
    severity: "error",
    about: `Maps and lists are nested more than ${limits.depth} deep.`,
    message: () => `This is nested deeper than the limit of ${limits.depth} levels.`,
    help: () => "Move the inner part to a named schema.",
  },
  "rounded-number": {
    severity: "warning",
    about: "A number has more digits than JavaScript keeps.",
    message: (p: Misread) => `The number ${p.text} is rounded to ${p.value}.`,
    help: () =>
      `Stay within 15 digits, or ±${Number.MAX_SAFE_INTEGER} for integers. Carry longer numbers as strings.`,
  },
  "leading-zero": {
    severity: "warning",
    about: "An unquoted value such as `007` is read as a decimal number.",
    message: (p: Misread) => `${p.text} is read as the number ${p.value}.`,
    help: (p: Misread) => `Write ${quote(p.text)} for text, or ${p.value} for the number.`,
  },

  // The format.
  "unknown-key": {
    severity: "error",
    about: "A key is not part of the catalog format or of JSON Schema.",
    message: (p: { key: string; where: string }) => `Unknown key ${quote(p.key)} in ${p.where}.`,
    help: (p: Guess & Remedy) => guess(p.suggestion, p.remedy),
  },
  "missing-key": {
    severity: "error",
    about: "A required key is absent.",
    message: (p: { key: string; where: string }) => `The key ${quote(p.key)} is missing from ${p.where}.`,
    help: (p: Remedy) => p.remedy,
  },
  "invalid-value": {
    severity: "error",
    about: "A value has the wrong type, or is not among those allowed.",
    message: (p: { what: string; expected: string; found: string }) =>
      `${p.what} must be ${p.expected}, not ${p.found}.`,
    help: (p: Guess & Remedy) => guess(p.suggestion, p.remedy),
  },
  "missing-header": {
    severity: "error",
    about: "No file has `hookspec` and `info`.",
    message: () => "No file of the catalog has the keys `hookspec` and `info`.",
    help: () => "Add `hookspec: 1` and `info: { name: my-app, version: 1.0.0 }` to one file.",
  },
  "duplicate-definition": {
    severity: "error",
    about: "A hook, schema, capability or role, or `info` or `open`, is defined in two places.",
    message: (p: Named & { what: string }) => `The ${p.what} ${quote(p.name)} is defined twice.`,
    help: () => "Keep one of them. All files of a catalog share their definitions.",
  },
  "conflicting-area": {
    severity: "error",
    about: "Two files give one area different titles or descriptions.",
    message: (p: Named & { key: string }) => `The area ${quote(p.name)} already has another ${p.key}.`,
    help: () => "Describe the area in one file, and give only its name in the others.",
  },

  // Hooks.
  "too-many-hooks": {
    severity: "error",
    about: `The catalog has more than ${figure(limits.hooks)} hooks.`,
    message: (p: { count: number }) =>
      `The catalog has ${figure(p.count)} hooks; the limit is ${figure(limits.hooks)}.`,
    help: () => "Split it into several catalogs.",
  },
  "invalid-name": {
    severity: "error",
    about: "The name of a hook, schema or capability has characters that are not allowed.",
    message: (p: Named & { what: string }) => `${quote(p.name)} is not a valid name for a ${p.what}.`,
    help: (p: Remedy) => p.remedy,
  },
  "reserved-name": {
    severity: "error",
    about: "A hook's name starts with `hooks` or `invoke`, or has a segment `then`, `toJSON` or `__proto__`.",
    message: (p: Named & { segment: string }) =>
      `The hook ${quote(p.name)} would shadow ${quote(p.segment)}, which has its own meaning on a client.`,
    help: (p: { segment: string }) => `Choose another word for ${quote(p.segment)}.`,
  },
  "reserved-service-name": {
    severity: "error",
    about: "A service's name starts with a field of `ctx`, such as `kv`.",
    message: (p: Named & { field: string }) =>
      `The service ${quote(p.name)} would be under ctx.${p.field}, which every ctx already has.`,
    help: (p: { field: string }) => `Choose another word for ${quote(p.field)}.`,
  },
  "name-clash": {
    severity: "error",
    about: "Two hooks have the same path on the client, or one path is the start of the other.",
    message: (p: Named & { other: string; path: string }) =>
      `The hooks ${quote(p.name)} and ${quote(p.other)} both need client.${p.path}.`,
    help: () => 'Rename one. "." and ":" give the same path, and a method cannot also be a namespace.',
  },
  "misplaced-key": {
    severity: "error",
    about: "A hook has a key that its kind or role does not take.",
    message: (p: { key: string; what: string }) => `${quote(p.key)} does not apply to ${p.what}.`,
    help: (p: Remedy) => p.remedy,
  },
  "missing-description": {
    severity: "warning",
    about: "A hook has no description.",
    message: (p: Named) => `The hook ${quote(p.name)} has no description.`,
    help: () => "Add one: editors, the docs and MCP clients all show it.",
  },
  "unknown-capability": {
    severity: "error",
    about: "A permission names a capability that no file declares.",
    message: (p: Named) => `The capability ${quote(p.name)} is not declared.`,
    help: (p: Named & Guess) =>
      p.name === "host"
        ? "To reserve this to the host, write `host` without the brackets."
        : guess(p.suggestion, "Declare it under `capabilities`, with a description."),
  },
  "unknown-field": {
    severity: "error",
    about: "`value`, `target` or `dedupeBy` names a field that the schema does not have.",
    message: (p: { key: string; field: string; side: string }) =>
      `\`${p.key}\` names ${quote(p.field)}, which is not a field of the ${p.side}.`,
    help: (p: Guess & { fields: readonly string[] }) =>
      guess(
        p.suggestion,
        p.fields.length > 0 ? `Its fields are ${list(p.fields)}.` : "Declare it under `fields`.",
      ),
  },
  "optional-value": {
    severity: "error",
    about: "The field that a filter transforms may be absent from its input.",
    message: (p: { field: string }) => `The filter's value ${quote(p.field)} may be absent from the input.`,
    help: (p: { field: string }) =>
      `Write ${quote(p.field)} under \`fields\` without a ?, or give the input \`type: object\` and list it under \`required\`.`,
  },
  "required-metadata": {
    severity: "warning",
    about: "A hook's `metadata` requires a field, which some callers cannot send.",
    message: (p: { name: string }) =>
      `The metadata of ${quote(p.name)} requires a field, but an MCP tool, a schedule and the hook's own HTTP route send none.`,
    help: () => "Make the field optional, or move it to the input.",
  },
  "invalid-reason": {
    severity: "error",
    about: "A key of a hook's `errors` is not a plain word.",
    message: (p: { reason: string }) => `${quote(p.reason)} cannot be the reason of an error.`,
    help: () => "Use up to 64 letters, digits and underscores, starting with a letter, as in OutOfStock.",
  },
  "ambiguous-cancel": {
    severity: "error",
    about: "A cancellable filter's value could be `false`, which is also how a handler cancels.",
    message: (p: Named) =>
      `The value of ${quote(p.name)} could be false, which is also how a handler cancels it.`,
    help: () => "Give the value a `type` other than boolean, or remove `cancellable`.",
  },
  "gate-fails-open": {
    severity: "warning",
    about: "A gate has `errorPolicy: continue`, of its own or from its file's defaults.",
    message: (p: Named) => `The gate ${quote(p.name)} fails open: a handler that throws or times out allows.`,
    help: () =>
      "Set `errorPolicy: abort` on the gate. A handler that may fail safely can set its own policy.",
  },
  "invalid-example": {
    severity: "error",
    about: "An example does not fit its hook's schemas.",
    message: (p: { what: string; problem: string }) => `The example's ${p.what} ${p.problem}.`,
    help: (p: Guess) => guess(p.suggestion, "Mend the example, or the schema if the example is right."),
  },
  "mcp-name": {
    severity: "error",
    about: "Two tools have the same portable MCP name, or a tool's name is longer than 64 characters.",
    message: (p: Named & { tool: string; other: string | undefined }) =>
      p.other === undefined
        ? `The MCP name of ${quote(p.name)} has ${p.tool.length} characters; clients allow 64.`
        : `The hooks ${quote(p.name)} and ${quote(p.other)} have the same portable MCP name, ${quote(p.tool)}.`,
    help: () => "Set `mcp.name` to another name, or `mcp: false`.",
  },
  "mcp-list-size": {
    severity: "warning",
    about: "The list of MCP tools is too large for a model: more than 400 KB, or about 100,000 tokens.",
    message: (p: { tools: number; size: number }) =>
      `The list of all ${p.tools} MCP tools has ${Math.round(p.size / 1000)} KB, which would fill much of a model's context.`,
    help: (p: { size: number; withoutOutputs: number }) =>
      (p.withoutOutputs < p.size
        ? `Set \`mcpOutputSchemas: false\` in the configuration, which leaves ${Math.round(p.withoutOutputs / 1000)} KB. `
        : "") +
      "Give `mcp: false` to the hooks that no model needs. If you serve no tools, remove `mcp` from `outputs`.",
  },
  "broken-link": {
    severity: "warning",
    about: "A link in a guide leads to a page, file or heading that is not published.",
    message: (p: { url: string; missing: "page" | "heading" }) =>
      `The link ${quote(p.url)} leads to no ${p.missing === "page" ? "guide or file" : "heading"}.`,
    help: (p: Guess) =>
      guess(
        p.suggestion,
        "Correct it, or add what it names. A folder needs a README.md, and a file may have at most 25 MB.",
      ),
  },
  "mcp-unreachable": {
    severity: "warning",
    about: "A hook asks to be an MCP tool, but only the host may invoke it.",
    message: (p: Named) =>
      `The hook ${quote(p.name)} is not an MCP tool, because only the host may invoke it.`,
    help: () => "Set `permissions.invoke` to a list of capabilities, or remove `mcp`.",
  },

  // Schemas.
  "invalid-type": {
    severity: "error",
    about: `A type expression cannot be read, or is nested more than ${limits.expressionDepth} deep.`,
    message: (p: { text: string; problem: string }) => `${quote(p.text)} is not a type: ${p.problem}.`,
    help: (p: Remedy) => p.remedy,
  },
  "conflicting-keywords": {
    severity: "error",
    about: "A keyword says again, or contradicts, what a type expression or `fields` says.",
    message: (p: { first: string; second: string }) => `${p.first} cannot stand beside ${p.second}.`,
    help: (p: Remedy) => p.remedy,
  },
  "invalid-ts-type": {
    severity: "error",
    about: "A `tsType` is not exactly one TypeScript type.",
    message: (p: { text: string; problem: string }) =>
      `${quote(p.text)} is not a TypeScript type: ${p.problem}.`,
    help: () => 'Write one type, such as import("node:http").IncomingMessage. Inside { }, put it in quotes.',
  },
  "ambiguous-ts-type": {
    severity: "error",
    about: "A `tsType` uses the name of one of the catalog's schemas.",
    message: (p: Named) => `In a \`tsType\`, ${p.name} cannot stand for the catalog's schema.`,
    help: (p: Named) =>
      `For the global type, write globalThis.${p.name}. For another, write import("./file.js").${p.name}.`,
  },
  "ts-type-leaves-process": {
    severity: "error",
    about: "A hook has a `tsType`, and its value could be copied or sent out of the process.",
    message: (p: Named & { problem: string }) =>
      `The hook ${quote(p.name)} has a \`tsType\`, which must stay in the process, but ${p.problem}.`,
    help: (p: Remedy) => p.remedy,
  },
  "old-keyword": {
    severity: "error",
    about: "A schema is written as in OpenAPI 3.0 or an older draft, such as `nullable: true`.",
    message: (p: { written: string }) => `\`${p.written}\` is not JSON Schema 2020-12.`,
    help: (p: Remedy) => p.remedy,
  },
  "unsupported-keyword": {
    severity: "error",
    about: "A schema uses a keyword, or a combination of them, that cannot be enforced correctly.",
    message: (p: { keyword: string; reason: string }) => `\`${p.keyword}\` cannot be enforced: ${p.reason}.`,
    help: (p: Remedy) => p.remedy,
  },
  "unknown-format": {
    severity: "error",
    about: "A schema has a `format` that the validators cannot check.",
    message: (p: Named) => `The format ${quote(p.name)} is unknown, so it cannot be enforced.`,
    help: (p: Guess) =>
      guess(p.suggestion, "Use `pattern` to enforce it, or `x-format` to keep it as a note."),
  },
  "invalid-pattern": {
    severity: "error",
    about: "A pattern is not a regular expression in JavaScript's Unicode mode.",
    message: (p: { reason: string }) => `This is not a valid regular expression: ${p.reason}.`,
    help: () =>
      "Patterns are read with JavaScript's `u` flag: escape only special characters, and every literal brace.",
  },
  "slow-pattern": {
    severity: "warning",
    about: "A pattern can backtrack badly, so a caller could make validation very slow.",
    message: (p: { part: string; isExponential: boolean }) =>
      `This pattern can take ${p.isExponential ? "exponential" : "quadratic or worse"} time, because of ${p.part}.`,
    help: () =>
      "Start the pattern with ^, and leave only one way to match each character: ^\\w+( \\w+)*$, not (\\w+ ?)*$.",
  },
  "contradictory-schema": {
    severity: "warning",
    about: "A schema has crossed bounds, parts of different types, or a field that a closed object refuses.",
    message: (p: { reason: string }) => `${p.reason}.`,
    help: (p: Guess & Remedy) => guess(p.suggestion, p.remedy),
  },
  "enum-type-mismatch": {
    severity: "warning",
    about: "An `enum` or `const` has a value that the schema's `type` refuses.",
    message: (p: { values: readonly string[]; type: string }) =>
      `${list(p.values)} can never match, because the type is ${p.type}.`,
    help: (p: Remedy) => p.remedy,
  },
  "invalid-default": {
    severity: "warning",
    about: "A `default` does not fit its own schema.",
    message: (p: { what: string; problem: string }) =>
      `The default ${p.what.slice(0, 100)} does not fit its schema: it ${p.problem}.`,
    help: () => "Correct it, or remove it. Docs and MCP clients offer it as a valid value.",
  },
  "unusable-default": {
    severity: "error",
    about: "A `default` that `applyDefaults` fills in would make the input invalid.",
    message: (p: Named & { field: string; problem: string }) =>
      `The hook ${quote(p.name)} cannot apply the default of ${quote(p.field)}: ${p.problem}.`,
    help: () => "Correct the default, or remove it.",
  },
  "unresolved-ref": {
    severity: "error",
    about: "A `$ref`, or a name in a type expression, leads to no schema.",
    message: (p: { ref: string }) => `There is no schema ${quote(p.ref)}.`,
    help: (p: Guess & Remedy) => guess(p.suggestion, p.remedy),
  },
  "circular-ref": {
    severity: "error",
    about: "Schemas refer to each other without passing through a property or an item.",
    message: (p: { names: readonly string[] }) =>
      `These schemas define each other for ever: ${p.names.slice(0, 20).join(" → ")}.`,
    help: () => "A schema may refer back to itself only from inside a property or an item.",
  },
  "ref-expansion": {
    severity: "error",
    about:
      "Through `$ref`, one value is checked against more than 100,000 schemas, or a chain of more than 256.",
    message: (p: { message: string }) => p.message,
    help: (p: { help: string }) => p.help,
  },

  // A plugin's catalog.
  "invalid-extends": {
    severity: "error",
    about: "An entry of `extends` leads nowhere, has errors, or is in the wrong place in the list.",
    message: (p: { problem: string }) => `This cannot be extended: ${p.problem}.`,
    help: (p: Remedy) => p.remedy,
  },
  "invalid-namespace": {
    severity: "error",
    about: "The name of a plugin's catalog is not one word, or is a namespace of a catalog that it extends.",
    message: (p: Named & { problem: string }) =>
      `${quote(p.name)} cannot be the plugin's namespace: ${p.problem}.`,
    help: () => "Choose another. It is the plugin's id, and the first segment of each of its hooks.",
  },
  "outside-namespace": {
    severity: "error",
    about: "The name of a plugin's hook or tool does not start with the plugin's.",
    message: (p: Named & { id: string }) => `${quote(p.name)} is outside the plugin's namespace.`,
    help: (p: { id: string }) => `Start it with "${p.id}." or "${p.id}:".`,
  },
  "invalid-route": {
    severity: "error",
    about: "A route's path is malformed, or two routes take the same requests.",
    message: (p: { path: string; problem: string }) => `The route ${quote(p.path)} ${p.problem}.`,
    help: (p: Remedy) => p.remedy,
  },
  "unservable-catalog": {
    severity: "error",
    about:
      "A plugin's catalog passes a limit, has a keyword that a host cannot check, or a page that does not fit its calls.",
    message: (p: { fault: string }) => `A host would refuse this catalog: ${p.fault}.`,
    help: () =>
      "Change that part. A host checks a plugin's catalog in the same way when it loads the plugin.",
  },
  "unknown-call": {
    severity: "error",
    about: "A page names a hook that is not one of its catalog's calls.",
    message: (p: Named) => `${quote(p.name)} is not a call of this catalog.`,
    help: (p: Guess) => guess(p.suggestion, "A page can use only the plugin's own calls, and no route."),
  },

  // The configuration and the output folder.
  "config-key": {
    severity: "error",
    about: "hookspec.config.yaml has a key that is not a setting.",
    message: (p: { key: string }) => `There is no setting ${quote(p.key)}.`,
    help: (p: Guess & { known: readonly string[] }) => guess(p.suggestion, `Use one of ${list(p.known)}.`),
  },
  "config-value": {
    severity: "error",
    about: "A setting in hookspec.config.yaml has an invalid value.",
    message: (p: { key: string; expected: string }) => `${p.key} must be ${p.expected}.`,
    help: (p: Guess) => guess(p.suggestion, "Correct it, or remove it to get the default."),
  },
  "unknown-template": {
    severity: "error",
    about: "A file in the `templates` folder is not named after a template.",
    message: (p: Named) => `There is no template ${quote(p.name)} to replace.`,
    help: (p: Guess & { known: readonly string[] }) => guess(p.suggestion, `Use one of ${list(p.known)}.`),
  },
  "prettier-settings": {
    severity: "error",
    about: "The project's Prettier configuration cannot be read.",
    message: (p: { reason: string }) => `Prettier cannot read its settings: ${p.reason}`,
    help: () => "Mend them: generated code is formatted with the project's own settings.",
  },
  "output-in-catalog": {
    severity: "error",
    about: "The output folder is inside the catalog's folder.",
    message: () => "The output would be read as part of the catalog.",
    help: () => "Choose an output folder outside the catalog, or name the catalog's one file.",
  },
  "output-path": {
    severity: "error",
    about: "An emitter asks for a path that is outside the output folder, not portable, or taken.",
    message: (p: { emitter: string; path: string; reason: string }) =>
      `The emitter ${quote(p.emitter)} cannot write ${quote(p.path)}: ${p.reason}.`,
    help: () => "Give each file a path of its own, relative to the output folder, with / between its parts.",
  },
  "emitter-module": {
    severity: "error",
    about: "A module under `emitters` in the configuration cannot be loaded, or exports no emitter.",
    message: (p: { reason: string }) => `This emitter cannot be used: ${p.reason}`,
    help: () => "List a JavaScript or TypeScript file that has `export default { name, emit }`.",
  },
  "emitter-failed": {
    severity: "error",
    about: "An emitter, a template or Prettier threw while a file was being made.",
    message: (p: { emitter: string; reason: string }) => `The ${quote(p.emitter)} output failed: ${p.reason}`,
    help: () =>
      "Check any template, emitter or Prettier setting of your own. If there is none, report a bug.",
  },
  "output-in-the-way": {
    severity: "error",
    about: "An output path is taken by something that hookspec did not write.",
    message: (p: { what: string }) =>
      `The output needs this path, and it holds ${p.what} that hookspec did not write.`,
    help: () => "Move or delete it, or choose another output folder.",
  },
  "edited-output": {
    severity: "warning",
    about: "A file is no longer generated, but has changed since hookspec wrote it.",
    message: () => "This file is no longer generated. It is kept, because it is not as hookspec wrote it.",
    help: () => "Delete it if you do not need it.",
  },
  "output-drift": {
    severity: "error",
    about: "`generate --check` found a file that is stale, missing or left over.",
    message: (p: { state: string }) => `This file is ${p.state}.`,
    help: () => "Run hookspec generate, and commit the result.",
  },
  "file-system": {
    severity: "error",
    about: "A file or folder could not be read or written.",
    message: (p: { reason: string }) => p.reason,
    help: () => "Check the path, its permissions and the free space.",
  },

  // diff.
  "unreadable-revision": {
    severity: "error",
    about: "`diff` could not read a catalog from git.",
    message: (p: { reason: string }) => p.reason,
    help: () =>
      "Check the ref, and fetch it if the clone is shallow. If the catalog has moved, write git:<ref>:<path>.",
  },
  "newer-catalog-json": {
    severity: "error",
    about: "A `catalog.json` was written by a later hookspec, in a format that this one does not know.",
    message: (p: { format: number; known: number }) =>
      `This catalog.json has format ${p.format}, and this hookspec reads format ${p.known}.`,
    help: () => "Upgrade hookspec, or compare the catalog that it was generated from.",
  },
  "damaged-catalog-json": {
    severity: "error",
    about: "A `catalog.json` was changed or damaged after hookspec wrote it.",
    message: (p: { fault: string }) => `This catalog.json is damaged. ${p.fault}`,
    help: () => "Generate it again, or compare the catalog that it was generated from.",
  },
  "breaking-change": {
    severity: "error",
    about: "`diff --format github` found a change that is breaking, or that it could not prove safe.",
    message: (p: { rule: string; text: string }) => `[${p.rule}] ${p.text}`,
    help: () => "Keep the old contract beside the new one, or release this as a major version.",
  },

  // usage.
  "unreadable-project": {
    severity: "error",
    about: "The project's TypeScript could not be read.",
    message: (p: { reason: string }) => p.reason,
    help: () => "Check tsconfig.json, or name another as `tsconfig` in hookspec.config.yaml.",
  },
  "never-fired": {
    severity: "warning",
    about: "Only the host may fire a hook, and the project's code never does.",
    message: (p: Named) => `Nothing fires ${p.name}, so its handlers would never run.`,
    help: () => "Fire it where it happens, or take it out of the catalog.",
  },
  "unhandled-call": {
    severity: "warning",
    about: "Only the host may handle a call, and the project's code has no handler for it.",
    message: (p: Named) => `Nothing handles the call ${p.name}.`,
    help: () => "Add it to the host's handlers. `hookspec scaffold handlers` writes the stub.",
  },
  "deprecated-use": {
    severity: "warning",
    about: "The project's code fires or handles a deprecated hook.",
    message: (p: Named) => `${p.name} is deprecated.`,
    help: (p: { advice: string }) => p.advice,
  },
  "missing-grant": {
    severity: "warning",
    about: "A plugin uses a hook, or `ctx.http`, that its manifest does not allow it.",
    message: (p: { plugin: string; use: string; lack: string }) =>
      `The plugin ${quote(p.plugin)} ${p.use}, but ${p.lack}.`,
    help: (p: Remedy) => p.remedy,
  },
  "unused-grant": {
    severity: "warning",
    about: "A plugin asks for a capability, a call or a host that it does not use.",
    message: (p: { plugin: string; grant: string }) =>
      `The plugin ${quote(p.plugin)} asks for more than it uses: ${p.grant}.`,
    help: (p: Remedy) => p.remedy,
  },

  // mock.
  "no-mock-value": {
    severity: "warning",
    about: "`mock` has no example of a hook's output, and could not make a value that fits its schema.",
    message: (p: Named) => `No output could be made for ${p.name}, so it will answer NotImplemented.`,
    help: () => "Give the hook an example with an output, or its schema some `examples`.",
  },

  // import.
  "import-refused": {
    severity: "error",
    about: "The file given to `import` is empty, is in another format, or has an unsupported version.",
    message: (p: { reason: string }) => p.reason,
    help: (p: { help: string }) => p.help,
  },
  "import-broken-ref": {
    severity: "error",
    about: "A `$ref` in the file being imported leads to no file, or to nothing in one.",
    message: (p: { ref: string; reason: string }) => `The reference ${quote(p.ref)} is broken: ${p.reason}.`,
    help: () => "Mend or remove it. A path is relative to the file that holds the reference.",
  },
  "import-in-the-way": {
    severity: "error",
    about: "The folder given to `import --out` is a file, or already holds YAML or JSON files.",
    message: (p: { existing: string | undefined }) =>
      p.existing === undefined ? "This is a file, not a folder." : `${p.existing} already exists.`,
    help: () => "An import never overwrites or joins existing files. Give --out a new or empty folder.",
  },
  "import-unusable": {
    severity: "error",
    about: "The imported catalog would not pass `lint`, for instance because it exceeds a limit.",
    message: () => "The catalog made from this file would have errors, so nothing was written.",
    help: () => "They follow, at their places in the unwritten files. Mend their cause in this file.",
  },
  "import-permissions": {
    severity: "warning",
    about: "An imported hook's permissions do not say the same as the security of its source.",
    message: (p: { what: string; places: number }) =>
      `${p.what}${p.places > 1 ? ` (${figure(p.places)} places)` : ""}.`,
    help: (p: { help: string }) => p.help,
  },
  "import-no-match": {
    severity: "error",
    about: "A pattern given to `import --include` or `--exclude` matches no tag and no name.",
    message: (p: { pattern: string }) => `No tag or name matches ${quote(p.pattern)}.`,
    help: (p: Guess) => guess(p.suggestion, "Give a whole tag or name, or use * for any text."),
  },
  "import-dropped": {
    severity: "warning",
    about:
      "Something in the imported file is not in the catalog. Each kind is reported once, at its first place.",
    message: (p: { what: string; places: number }) =>
      `Dropped ${p.what}${p.places > 1 ? ` (${figure(p.places)} places)` : ""}.`,
    help: (p: { help: string }) => p.help,
  },
  "import-changed": {
    severity: "warning",
    about:
      "Something in the imported file has a different meaning in the catalog. Each kind is reported once.",
    message: (p: { what: string; places: number }) =>
      `${p.what}${p.places > 1 ? ` (${figure(p.places)} places)` : ""}.`,
    help: (p: { help: string }) => p.help,
  },
  "import-renamed": {
    severity: "warning",
    about:
      "An imported operation, webhook, tool, schema, parameter or scope has another name in the catalog.",
    message: (p: { what: string; from: string; to: string }) =>
      `The ${p.what} ${quote(p.from)} is now named ${quote(p.to)}.`,
    help: (p: { reason: string }) => p.reason,
  },

  // Packing.
  "no-pack-tools": {
    severity: "error",
    about: "`pack` needs esbuild and the sandbox's engine, and one of them is missing.",
    message: (p: { reason: string }) => p.reason,
    help: (p: { engine: string }) => `Run: npm install --save-dev --save-exact esbuild ${p.engine}`,
  },
  "unbundlable-code": {
    severity: "error",
    about: "`pack` found a syntax error, or an import that it cannot follow.",
    message: (p: { reason: string }) => p.reason,
    help: () => "Correct the code or install the missing package, and run the command again.",
  },
  "node-builtin": {
    severity: "error",
    about: "A plugin, or one of its dependencies, imports a module of Node. The sandbox has none.",
    message: (p: Named) => `${quote(p.name)} is a module of Node, which the sandbox does not have.`,
    help: () => "Use ctx for state and HTTP, or a package that also runs in browsers.",
  },
  "bundle-too-large": {
    severity: "error",
    about: "A plugin's code, with its dependencies, is larger than the sandbox takes.",
    message: (p: { size: number; limit: number }) =>
      `The bundle has ${figure(p.size)} bytes, and the limit is ${figure(p.limit)}.`,
    help: (p: { parts: readonly (readonly [name: string, bytes: number])[] }) =>
      `Import less. Its largest parts are ${list(p.parts.slice(0, 3).map(([name, bytes]) => `${name} (${figure(bytes)})`))}.`,
  },
  "unloadable-plugin": {
    severity: "error",
    about: "A plugin's module or its `setup` failed in the sandbox, or it declares what the sandbox refuses.",
    message: (p: { reason: string }) => p.reason,
    help: () => "The module must load in the sandbox, and its default export must be a plugin.",
  },
  "refused-plugin": {
    severity: "error",
    about: "A host of the catalog would refuse the plugin that is being packed.",
    message: (p: { reason: string }) => p.reason,
    help: (p: { suggestion: string | undefined }) =>
      p.suggestion === undefined
        ? "Change the plugin, or name the right catalog with --spec."
        : `Did you mean ${quote(p.suggestion)}?`,
  },
  "unusable-key": {
    severity: "error",
    about: "The file that `pack --sign` names is not an Ed25519 private key in PEM.",
    message: (p: { reason: string }) => `The key cannot sign: ${p.reason}.`,
    help: () => "Make a key with: openssl genpkey -algorithm ed25519 -out key.pem",
  },
  "unwritable-plugin": {
    severity: "error",
    about:
      "`pack` cannot write the file that `--out` names, or that file is something other than a packed plugin.",
    message: (p: { reason: string }) => `It cannot be written: ${p.reason}.`,
    help: () => "Give --out a new file, or a packed plugin to replace.",
  },

  // Scaffolds.
  "bad-package-json": {
    severity: "error",
    about: "`init` found a package.json that it cannot add to.",
    message: () => "This is not a valid package.json, so nothing was written.",
    help: () => "Mend its JSON. `scripts`, `dependencies` and `devDependencies` must be objects.",
  },
  "unparsable-code": {
    severity: "error",
    about: "The file given to `scaffold handlers` has a syntax error.",
    message: (p: { reason: string }) => p.reason,
    help: () => "Mend the file, and run the command again.",
  },
  "no-handlers-object": {
    severity: "error",
    about: "The file given to `scaffold handlers` has code, but no object of handlers.",
    message: () => "This file has no object of handlers to add to.",
    help: () => "Add `export const handlers: CallHandlers = {};`, or name a new file.",
  },
  "orphan-handler": {
    severity: "warning",
    about: "`scaffold handlers` found a handler whose hook is no longer in the catalog.",
    message: (p: Named) => `The catalog has no hook ${quote(p.name)}. Its handler is kept.`,
    help: (p: Guess) =>
      p.suggestion === undefined
        ? "Delete it, or move its code to the hook that replaces it."
        : `If it is now ${quote(p.suggestion)}, move its code to that stub.`,
  },
  "no-plugin-hook": {
    severity: "error",
    about: "`scaffold plugin --hooks` names a hook that does not exist, or that only the host may use.",
    message: (p: Named & { reserved: boolean }) =>
      p.reserved
        ? `Only the host may invoke or handle ${quote(p.name)}.`
        : `No hook matches ${quote(p.name)}.`,
    help: (p: Guess) =>
      guess(p.suggestion, "The generated docs/README.md lists every hook and who may use it."),
  },
  "folder-not-empty": {
    severity: "error",
    about: "The folder given to `scaffold` already has files.",
    message: () => "This folder is not empty, so nothing was written.",
    help: () => "Name a new folder.",
  },
} as const satisfies Record<string, Entry>;
