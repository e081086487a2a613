export { type ConsoleOptions, createConsoleHandler } from "./console/handler.js";
export { type UploadOptions, uploadedPlugins } from "./console/uploads/uploads.js";
