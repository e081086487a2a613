import { type Kind, kinds } from "../../../runtime/contract/catalog/kinds.js";
import type { OpenKind } from "../../../runtime/contract/transport.js";
import { action } from "./action.js";
import { call } from "./call.js";
import { collect } from "./collect.js";
import { filter } from "./filter.js";
import { first } from "./first.js";
import { gate } from "./gate.js";
import { provider } from "./provider.js";
import { task } from "./task.js";
import type { KindTraits } from "./traits.js";

/** Every kind that the runtime has. */
export const kindTraits: Readonly<Record<Kind, KindTraits>> = {
  call,
  action,
  filter,
  gate,
  first,
  collect,
  provider,
  task,
};

/** The kinds' names, in the order in which they are listed to users. */
export const kindNames = Object.keys(kinds) as readonly Kind[];

/** The kinds that an undeclared hook may have. */
export const openKinds: readonly OpenKind[] = ["action", "filter"];
