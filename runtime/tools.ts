export { createTools, type HookTool, type ToolsOptions } from "./transports/tools/in-process.js";
