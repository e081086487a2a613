// Takes one sample for run.ts, which gives the suite, the case, the contender and a scratch folder.
import type { Suite } from "./suite.js";

const [suite, name, contender, scratch] = process.argv.slice(2) as [string, string, string, string];
const { cases }: Suite = await import(`./${suite}/cases.js`);
const sample = await cases.find((each) => each.name === name)!.contenders[contender]!(scratch);
process.send!({ megabytes: process.resourceUsage().maxRSS / 1024, ...sample }, () => process.exit());
