export { deleteTenant } from "./tenants/deletion.js";
export { exportTenant } from "./tenants/export.js";
export { importTenant } from "./tenants/import.js";
export { listTenants } from "./tenants/listing.js";
export type { TenantExportRecord } from "./tenants/records.js";
