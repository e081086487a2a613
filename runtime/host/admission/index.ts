// Loaded by a host once it has a plugin.
export { admit } from "./admission.js";
export { addRelease, register, replace, unregister } from "./registration.js";
export { retire } from "./retirement.js";
export { registerAll } from "./start-up.js";
