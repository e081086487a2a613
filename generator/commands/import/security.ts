import type { Requirement } from "../../../runtime/contract/catalog/kinds.js";
import { closest } from "../../diagnostics/suggestion.js";
import { isObject } from "../../model/json.js";
import { isCapabilityName } from "../../model/names.js";
import type { SourceNode } from "./source/source-node.js";

/** The lists of scopes that one way to be authorized asks for. */
export type ScopeLists = (alternative: SourceNode) => readonly SourceNode[];

/** Turns the scopes that operations ask for into capabilities. What it cannot read leaves a hook to the host. */
export class Security {
  /** Those that some operation needs, with their descriptions. */
  readonly capabilities = new Map<string, string>();
  readonly #descriptions = new Map<string, string>();
  readonly #scopeLists: ScopeLists;

  /** By default an alternative is a map from schemes to their scopes. */
  constructor(schemes: SourceNode, scopeLists: ScopeLists = (alternative) => alternative.members()) {
    this.#scopeLists = scopeLists;
    for (const scheme of schemes.members()) {
      scheme.drop(
        "a security scheme",
        "Its scopes became capabilities. The host's `authenticate` decides who a caller is.",
      );
      const flows = scheme.field("flows").members();
      const lists = [scheme, ...flows].flatMap((each) => [
        each.field("scopes"),
        each.field("availableScopes"),
      ]);
      for (const scope of lists.filter(({ value }) => isObject(value)).flatMap((list) => list.members())) {
        const description = scope.text();
        if (description !== undefined) this.#descriptions.set(scope.key, description);
      }
    }
  }

  /**
   * What a list of alternatives asks for. A catalog cannot offer a choice, so the first with scopes counts.
   * `owners` are the maps that could have had the list.
   */
  requirement(security: SourceNode, owners: readonly SourceNode[]): Requirement {
    const doubt = owners.map(doubtIn).find(Boolean);
    if (doubt) return this.unreadable(doubt);
    if (!security.present) return [];
    if (!Array.isArray(security.resolved.value)) return this.unreadable(security);
    const alternatives: SourceNode[][] = [];
    for (const alternative of security.items()) {
      if (!isObject(alternative.resolved.value) || alternative.resolved.isReference)
        return this.unreadable(alternative);
      const lists = this.#scopeLists(alternative).filter(({ present }) => present);
      const odd = lists.find(
        (list) => !Array.isArray(list.resolved.value) || list.items().some((scope) => !scope.text()),
      );
      if (odd) return this.unreadable(odd);
      alternatives.push(lists.flatMap((list) => list.items()));
    }
    const chosen = alternatives.find((scopes) => scopes.length > 0) ?? [];
    if (chosen.length > 0 && alternatives.length > 1) {
      const help = "A hook has one list of capabilities, all of which are needed. Check its `permissions`.";
      security.findings.permissions(
        "Of several ways to be authorized, only the first with scopes was kept",
        help,
        security,
      );
    } else if (
      chosen.length === 0 &&
      alternatives.length > 0 &&
      security.items().every((each) => each.members().length > 0)
    ) {
      const help =
        "The host's `authenticate` must check the credential. To ask for more, give the hook `permissions`.";
      security.findings.permissions(
        "Security that asks for a credential but for no scope gave no capability",
        help,
        security,
      );
    }
    return [...new Set(chosen.map((scope) => this.#declare(scope)))];
  }

  /** Reports that what is written at a node may hide a requirement, and gives the one that nobody else meets. */
  unreadable(at: SourceNode): "host" {
    const help = "Mend the source and import again, or give the hook the right `permissions`.";
    at.findings.permissions(
      "An operation's security could not be read, so only the host may use its hook",
      help,
      at,
    );
    return "host";
  }

  #declare(node: SourceNode): string {
    const scope = node.text() as string;
    const name =
      isCapabilityName(scope) && scope !== "host" ? scope : `scope:${scope.replace(/[\s\p{Cc}]+/gu, "-")}`;
    if (name !== scope && !this.capabilities.has(name)) {
      const reason = "A capability's name has no white space, and is not `host`.";
      node.findings.rename("scope", scope, name, reason, node.place());
    }
    this.capabilities.set(name, this.#descriptions.get(scope) ?? `The scope ${scope}.`);
    return name;
  }
}

/** Where a map may have a `security` that cannot be seen: behind a reference that failed, or under a misspelt key. */
function doubtIn(owner: SourceNode): SourceNode | undefined {
  if (owner.resolved.isReference) return owner;
  return owner
    .members()
    .find(({ key }) => !/^(?:security$|x-)/.test(key) && closest(key, ["security"]) !== undefined);
}
