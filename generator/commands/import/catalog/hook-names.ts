import { longestToolName, portableNameOf } from "../../../catalog/resolve/mcp-tools.js";
import { hookNameProblem, segmentsOf } from "../../../model/names.js";
import { type DraftHook, isTool } from "../draft.js";
import { camelCase, mendedName } from "../names.js";

/** What a hook is called in the catalog, and as an MCP tool where that differs. */
export interface HookNames {
  readonly hook: string;
  readonly tool: string | undefined;
}

/** Names every hook. A name that a catalog can have is kept, ahead of any that is made up; the others are reported. */
export function nameHooks(drafts: readonly DraftHook[]): Map<DraftHook, HookNames> {
  const paths = new ClientPaths();
  const hooks = new Map<DraftHook, string>();
  for (const draft of drafts) {
    if (draft.given !== undefined && !hookNameProblem(draft.given) && paths.take(draft.given))
      hooks.set(draft, draft.given);
  }
  for (const draft of drafts.filter((each) => !hooks.has(each))) hooks.set(draft, rename(draft, paths));

  const tools = new Map<DraftHook, string>();
  const portable = new Set<string>();
  const take = (name: string): boolean =>
    !portable.has(portableNameOf(name)) && Boolean(portable.add(portableNameOf(name)));
  const implied = (draft: DraftHook): string => (hooks.get(draft) as string).replaceAll(":", ".");
  const calls = drafts.filter(isTool);
  for (const draft of calls) {
    const wanted = draft.mcp?.name ?? implied(draft);
    if (wanted.length <= longestToolName && /^[\w.-]+$/.test(wanted) && take(wanted))
      tools.set(draft, wanted);
  }
  for (const draft of calls.filter((each) => !tools.has(each))) {
    const tool = firstFree(implied(draft), longestToolName, take);
    tools.set(draft, tool);
    // The report of the hook's own renaming covers a tool that follows it.
    if (tool === implied(draft)) continue;
    const reason = `A tool's name has at most ${longestToolName} characters, and must be unique even with "_" for ".".`;
    draft.at.findings.rename("MCP tool", draft.mcp?.name ?? implied(draft), tool, reason, draft.at.place());
  }
  return new Map(
    drafts.map((draft) => {
      const tool = tools.get(draft);
      return [draft, { hook: hooks.get(draft) as string, tool: tool === implied(draft) ? undefined : tool }];
    }),
  );
}

function rename({ given, fallback, noun, route, channel, at }: DraftHook, paths: ClientPaths): string {
  const mended = mendedName(given ?? "") || mendedName(camelCase(fallback)) || noun;
  // A name under another hook's can be freed only by losing its dots.
  const wanted = paths.isUnderHook(mended) ? mended.replace(/[.:]/g, "_") : mended;
  const name = firstFree(wanted, 200, (each) => !hookNameProblem(each) && paths.take(each));
  const problem = given === undefined ? undefined : hookNameProblem(given);
  let reason = "Its path on the client belongs to another hook, or leads to one.";
  if (given === undefined) reason = "It has no `operationId`.";
  else if (problem && "reserved" in problem)
    reason = `"${problem.reserved}" has its own meaning on a client.`;
  else if (problem) reason = "A hook's name is segments of ASCII letters, digits, _ and -, joined by . or :.";
  at.findings.rename(noun, given ?? route ?? channel ?? fallback, name, reason, at.place());
  return name;
}

/** The first of `name`, `name_2`, … that `take` accepts, each cut to fit `longest`. */
function firstFree(name: string, longest: number, take: (name: string) => boolean): string {
  for (let number = 1; ; number++) {
    const suffix = number === 1 ? "" : `_${number}`;
    const candidate = name.slice(0, longest - suffix.length).replace(/\.$/, "") + suffix;
    if (take(candidate)) return candidate;
  }
}

/** The paths on a client that are in use. One that is a method cannot also be a namespace. */
class ClientPaths {
  readonly #methods = new Set<string>();
  readonly #namespaces = new Set<string>();

  isUnderHook(name: string): boolean {
    return namespacesOf(name).some((namespace) => this.#methods.has(namespace));
  }

  take(name: string): boolean {
    const path = segmentsOf(name).join(".");
    if (this.#methods.has(path) || this.#namespaces.has(path) || this.isUnderHook(name)) return false;
    this.#methods.add(path);
    for (const namespace of namespacesOf(name)) this.#namespaces.add(namespace);
    return true;
  }
}

function namespacesOf(name: string): string[] {
  const segments = segmentsOf(name);
  return segments.slice(1).map((_, index) => segments.slice(0, index + 1).join("."));
}
