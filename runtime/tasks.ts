export { background } from "./tasks/engine.js";
