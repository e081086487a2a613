import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import type { Kind } from "../../contract/catalog/kinds.js";
import { textFault } from "../../contract/identifiers.js";
import { coversHost, isHostPattern } from "../../contract/plugins/host-patterns.js";
import type { Caller } from "../../contract/transport.js";
import { covers, mayInvoke } from "../../dispatch/permissions.js";
import { isFields, isStrings } from "../../validation/fields.js";
import type { Grants } from "./host-types.js";
import type { Plugin, PluginManifest } from "./plugin-types.js";

/** What is needed to put a plugin's request into words. */
export interface Wording {
  readonly catalog: CatalogDefinition;
  /** The plugin, as a caller. */
  readonly caller: Caller;
  /** The name of another plugin. */
  nameOf(id: string): string;
}

/** A list of things that a tenant has to agree to. */
export interface Grant {
  /** Its heading on the consent screen. */
  readonly title: string;
  /** Its label in what `hookspec pack` prints. */
  readonly label: string;
  /** Whether an item that was granted allows one that is asked for. Default: if they are the same. */
  readonly covers?: (granted: string, asked: string) => boolean;
  /** The items that a manifest asks for. Default: those of its list, or the keys of its map. */
  readonly itemsIn?: (manifest: PluginManifest) => string[];
  /** What granting an item means, in Markdown. */
  readonly describe: (item: string, wording: Wording) => { description: string; kind?: Kind };
}

/** One key of a plugin. */
export interface Declaration {
  /** What its value must be, and the test of that. */
  readonly shape?: readonly [expected: string, passes: (value: unknown) => boolean];
  /** For a list: what is wrong with an item, to follow "which". */
  readonly itemFault?: (item: string, catalog: CatalogDefinition) => string | false;
  /** `code` stays in a guest. `label` is only shown. The rest is in a guest's manifest, and its code must agree. */
  readonly sort?: "code" | "label";
}

type Declarations = {
  readonly [Key in keyof Plugin]-?: Declaration &
    (Key extends keyof Grants | "hooks" ? { readonly grant: Grant } : { readonly grant?: never });
};

const isText = (value: unknown): value is string => typeof value === "string";
const list: Declaration["shape"] & {} = ["a list of strings", isStrings];

const isIndex = (index: unknown): boolean =>
  (Array.isArray(index) && index.length > 0 ? index : [index]).every((field) => !textFault(field, "name"));

const isCollection = ([name, entry]: [string, unknown]): boolean =>
  name !== "collection" &&
  !textFault(name, "name") &&
  isFields(entry) &&
  Object.entries(entry).every(
    ([key, given = []]) =>
      (key === "indexes" || key === "unique") && Array.isArray(given) && given.every(isIndex),
  );

const additions: Readonly<Record<string, string>> = {
  call: "Answers a call.",
  tool: "Offers AI agents a tool.",
  route: "Takes requests from anyone on the internet.",
  page: "Shows a page in this console.",
};

/** All that a plugin may declare. The host's checks, guests' manifests, consent and `pack` are made from this. */
export const declarations: Declarations = {
  id: {},
  version: {},
  name: { shape: ["text", isText], sort: "label" },
  description: { sort: "label" },
  author: { shape: ["text", isText], sort: "label" },
  homepage: {
    shape: ["an http or https URL", (url) => isText(url) && /^https?:\/\//i.test(url) && URL.canParse(url)],
    sort: "label",
  },
  catalog: { shape: ["a range of versions", isText], sort: "label" },
  capabilities: {
    shape: list,
    itemFault: (asked, { capabilities }) =>
      !capabilities.some(({ name }) => name === asked) && "the catalog does not declare",
    grant: {
      title: "Capabilities",
      label: "Asks for",
      describe: (asked, { catalog }) => ({
        description: catalog.capabilities.find(({ name }) => name === asked)?.description ?? "",
      }),
    },
  },
  calls: {
    shape: list,
    itemFault: (pattern, { hooks }) =>
      pattern !== "*" && !hooks.some(({ name }) => covers(pattern, name)) && "matches no hook",
    grant: {
      title: "Calls that it makes",
      label: "May call",
      covers,
      describe(pattern, { catalog, caller }) {
        const calls = catalog.hooks.filter(({ name, kind }) => kind === "call" && covers(pattern, name));
        if (calls[0]?.name === pattern) return { description: calls[0].description };
        const names = calls.filter((hook) => mayInvoke(caller, hook, true)).map(({ name }) => `\`${name}\``);
        const today = names.join(", ") || "none";
        return {
          description: `Make any such call that its capabilities allow, now or later. Today: ${today}.`,
        };
      },
    },
  },
  allowedHosts: {
    shape: list,
    itemFault: (pattern) => !isHostPattern(pattern) && "is not like api.example.com or *.example.com",
    grant: {
      title: "Network",
      label: "May reach",
      covers: coversHost,
      describe: (pattern) => ({
        description: `Send data to ${pattern === "*" ? "any site" : pattern.replace(/^\*\./, "any site under ")}.`,
      }),
    },
  },
  hooks: {
    sort: "code",
    grant: {
      title: "Hooks that it handles",
      label: "Handles",
      describe(name, { catalog }) {
        const hook = catalog.hooks.find((each) => each.name === name);
        return hook
          ? { description: hook.description, kind: hook.kind }
          : { description: "An open hook, which the catalog does not describe." };
      },
    },
  },
  requires: {
    shape: ["a range of versions per plugin id", (map) => isFields(map) && Object.values(map).every(isText)],
    grant: {
      title: "Plugins that it needs",
      label: "Requires",
      describe: (id, wording) => ({ description: `Keeps ${wording.nameOf(id)} enabled.` }),
    },
  },
  provides: {
    grant: {
      title: "What it adds",
      label: "Adds",
      itemsIn: ({ provides }) => [
        ...(provides?.hooks ?? []).flatMap(({ name, kind, route, mcp, permissions: { invoke } }) => {
          if (kind !== "call") return [];
          if (route) return `route ${route.method} ${route.path}`;
          const call = invoke === "host" ? name : `${name} for ${invoke.join(" + ") || "any caller"}`;
          return [`call ${call}`, ...(mcp ? [`tool ${mcp.name}`] : [])];
        }),
        ...Object.keys(provides?.pages ?? {}).map((name) => `page ${name}`),
      ],
      describe: (item) => ({ description: additions[item.split(" ")[0] as string] as string }),
    },
  },
  settings: { shape: ["a field per key", isFields] },
  storage: {
    shape: [
      '{ indexes?: [field], unique?: [field] } per name, which is not "collection"',
      (map) => isFields(map) && Object.entries(map).every(isCollection),
    ],
  },
  setup: { sort: "code" },
  teardown: { shape: ["a function", (value) => typeof value === "function"], sort: "code" },
  remote: { sort: "code" },
};

/** The keys of a plugin, less those of some sorts. */
export function declaredKeys(...except: Declaration["sort"][]): (keyof Plugin)[] {
  return (Object.keys(declarations) as (keyof Plugin)[]).filter(
    (key) => !except.includes(declarations[key].sort),
  );
}
