import { expect, test } from "vitest";
import { labHost } from "../support/lab.js";
import { policy, verdict } from "../support/plugins.js";
import { describeDurableStores } from "../support/stores.js";

describeDurableStores("1,000 new tenants that arrive together", (place) => {
  test(
    "are all denied by a plugin that writes 20 settings in its install",
    { timeout: 240_000 },
    async () => {
      const install = async (_, ctx) => {
        for (let n = 0; n < 20; n++) await ctx.settings.set(`key${n}`, n);
      };
      const store = await (await place()).open();
      const host = await labHost({ store, plugins: [policy({ "plugin.install": install })] });
      const verdicts = await Promise.all(Array.from({ length: 1000 }, (_, n) => verdict(host, `t${n}`)));
      expect(new Set(verdicts)).toEqual(new Set(["denied"]));
    },
  );
});
