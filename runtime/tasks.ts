export { background } from "./features/background.js";
