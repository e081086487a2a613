import { plugin } from "./lab.js";

export const acme = { tenant: "acme" };

/** A plugin that denies the lab's gate. */
export const policy = (hooks = {}, rest = {}) =>
  plugin("policy", { "lab.gate": () => false, "lab.check": () => false, ...hooks }, rest);

/** What the lab's gate comes to: `allowed`, `denied` or the code of its error. */
export const verdict = (host, tenant = "acme") =>
  host.invoke("lab.gate", {}, { tenant }).then(
    ({ allow }) => (allow ? "allowed" : "denied"),
    ({ code }) => code,
  );

export const statuses = async (host, options = acme) =>
  (await host.plugins.list(options)).map(({ id, status }) => `${id} ${status}`);
