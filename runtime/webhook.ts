export { webhookPlugin, type WebhookOptions } from "./transports/webhook/webhook-plugin.js";
