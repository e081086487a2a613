import type { Case } from "../suite.js";
import { deliveries } from "./deliveries.js";

export const cases: readonly Case[] = [...deliveries];
