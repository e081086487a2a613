import type { Case } from "../suite.js";
import { deliveries } from "./deliveries.js";
import { dispatches } from "./dispatches.js";

export const cases: readonly Case[] = [...dispatches, ...deliveries];
