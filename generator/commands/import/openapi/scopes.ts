import { isCapabilityName } from "../../../model/names.js";
import type { References } from "../references.js";
import type { SourceNode } from "../source-node.js";

/** Turns the scopes that operations ask for into capabilities. */
export class Scopes {
  /** Those that some operation needs, with their descriptions. */
  readonly capabilities = new Map<string, string>();
  readonly #descriptions = new Map<string, string>();
  readonly #fallback: SourceNode;

  constructor(root: SourceNode, references: References) {
    this.#fallback = root.get("security");
    for (const scheme of root.get("components").get("securitySchemes").entries()) {
      scheme.drop(
        "a security scheme",
        "Its scopes became capabilities. The host's `authenticate` decides who a caller is.",
      );
      const flows = references.follow(scheme)?.get("flows").entries() ?? [];
      for (const scope of flows.flatMap((flow) => flow.get("scopes").entries())) {
        const description = scope.text();
        if (description !== undefined) this.#descriptions.set(scope.key, description);
      }
    }
  }

  /** What a caller must hold. OpenAPI may offer alternatives and a catalog cannot, so the first with scopes counts. */
  of(operation: SourceNode): string[] {
    const security = operation.get("security").present ? operation.get("security") : this.#fallback;
    const alternatives = security.items().map((each) => each.entries().flatMap((scheme) => scheme.items()));
    const chosen = alternatives.find((scopes) => scopes.length > 0) ?? [];
    if (chosen.length > 0 && alternatives.length > 1) {
      const help = "A hook has one list of capabilities, all of which are needed. Check its `permissions`.";
      security.findings.change(
        "Of several ways to be authorised, only the first with scopes was kept",
        help,
        security,
      );
    }
    return [...new Set(chosen.flatMap((scope) => this.#declare(scope) ?? []))];
  }

  #declare(node: SourceNode): string | undefined {
    const scope = node.text();
    if (scope === undefined) return undefined;
    const name =
      isCapabilityName(scope) && scope !== "host" ? scope : `scope:${scope.replace(/[\s\p{Cc}]+/gu, "-")}`;
    if (name !== scope && !this.capabilities.has(name)) {
      node.findings.rename(
        "scope",
        scope,
        name,
        "A capability's name has no white space, and is not `host`.",
        node.place(),
      );
    }
    this.capabilities.set(name, this.#descriptions.get(scope) ?? `The scope ${scope}.`);
    return name;
  }
}
