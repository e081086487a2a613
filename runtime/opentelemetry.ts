export { tracedTransport, tracing, type TracingOptions } from "./tracing/opentelemetry.js";
