export type { Authenticate, HttpHandlerOptions } from "./transports/http/admission.js";
export { bearerJwt, type BearerJwtOptions } from "./transports/http/bearer-jwt.js";
export { createHttpHandler } from "./transports/http/handler.js";
export type { OAuthOptions } from "./transports/http/protected-resource.js";
export type { TenantQuery, TenantResolution } from "./transports/http/tenants.js";
