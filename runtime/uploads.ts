export type { Review } from "./consent/review-types.js";
export { type UploadOptions, uploadedPlugins, type Uploads, uploadsOf } from "./uploads/tenant-uploads.js";
