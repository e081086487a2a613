export { createMonitor } from "./monitor/monitor.js";
export type { HookStats, LogLine, LogQuery, Monitor, MonitorOptions } from "./monitor/monitor-types.js";
