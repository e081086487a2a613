import { processPlugin } from "hookspec/node";
import { guestBehaviours } from "../../guests/behaviours.js";
import { probeCatalog } from "../../guests/probe.js";
import { builtPackage, describeWithCargo, programAt } from "./cargo.js";

describeWithCargo("the Rust SDK", () => {
  guestBehaviours("in Rust", async () => {
    await builtPackage("probe", probeCatalog);
    return processPlugin({ command: programAt("probe") });
  });
});
