export type { GuestManifest } from "./transports/guest/manifest.js";
export {
  type GuestWebhookOptions,
  webhookPlugin,
  type WebhookOptions,
} from "./transports/webhook/webhook-plugin.js";
