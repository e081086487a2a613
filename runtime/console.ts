export { type ConsoleOptions, createConsoleHandler } from "./console/handler.js";
export { type UploadOptions, uploadedPlugins } from "./uploads/tenant-uploads.js";
