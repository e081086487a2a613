import { retryAdviceOf } from "../contract/catalog/retry.js";
import type { ErrorCode } from "../contract/error-codes.js";
import type { HookError } from "../contract/hook-error.js";
import type { Logger } from "../contract/log.js";
import type { Tenant } from "../contract/transport.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type {
  Extension,
  ExtensionHost,
  PluginChange,
  Release,
  TenantFacts,
  TenantState,
} from "../host/extension.js";
import type { HealthCheckInfo } from "../tasks/api/task-types.js";
import { Activity, type Series } from "./activity.js";
import { causesOf, cut, fieldsText, redactor } from "./line-text.js";
import { LogWriter } from "./log-writer.js";
import type { LogLine, MonitorOptions } from "./monitor-types.js";
import { Pauses } from "./pauses.js";
import { isRoutine, type RunReader } from "./recorder.js";

/** Fewer failures than this say too little about a plugin's health. */
const leastFailures = 3;

/** A handler that throws one of these blames its caller, who must not be able to have it paused. */
const callersFaults: readonly ErrorCode[] = ["InvalidParams", "PermissionDenied", "Unauthenticated"];

/** Follows what a host's plugins do. Nothing that it does for a dispatch waits, or uses the store. */
export class Watcher implements Extension, RunReader {
  readonly host: ExtensionHost;
  readonly activity = new Activity();
  readonly writer: LogWriter;
  isClosed = false;
  readonly #pauses: Pauses | undefined;

  constructor(host: ExtensionHost, { pauseAfter }: MonitorOptions) {
    this.host = host;
    this.writer = new LogWriter(host, (tenant, release) => this.redactorFor(tenant, release));
    this.#pauses = pauseAfter === undefined ? undefined : new Pauses(host, pauseAfter);
  }

  add(
    invocation: Invocation,
    from: Registration,
    start: number,
    end: number,
    ending: HookError | boolean,
  ): void {
    if (from.owner.type !== "plugin") return;
    const tenant = this.activity.in(invocation.tenantId);
    const series = tenant.byHandler.get(from) ?? this.activity.seriesOf(tenant, from, invocation.hook.name);
    tenant.usedAt = end;
    series.slotAt(end).durations.add(end - start);
    if (typeof ending !== "boolean" && ending.code !== "Rejected")
      return this.#failed(invocation, from, series, end, ending);
    if (isRoutine(invocation.hook)) return;
    const { release } = series;
    release.note(false, end);
    release.streak = 0;
    if (release.mayBeOnTrial && this.#pauses)
      this.#pauses.succeeded(invocation.tenant, invocation.tenantView as TenantState, release);
  }

  logged(invocation: Invocation, owner: Owner, level: keyof Logger, fields: object, message: string): void {
    if (owner.type !== "plugin") return;
    const { plugin: _, hook: __, tenant: ___, ...own } = fields as Record<string, unknown>;
    this.#log(invocation, owner, { level, message }, fieldsText(own));
  }

  secretUsed(tenant: string, plugin: string, secret: string): void {
    this.activity.in(tenant).noteSecret(plugin, secret);
  }

  async tenantRead(tenant: string, record: TenantFacts): Promise<void> {
    this.#pauses?.addTo(tenant, record);
    for (const release of this.activity.tenants.get(tenant)?.releases.values() ?? [])
      release.mayBeOnTrial = true;
  }

  async pluginChanged(tenant: Tenant, id: string, change: PluginChange): Promise<void> {
    if (change !== "deleted") return;
    await this.writer.erase(tenant.id, id);
    this.activity.tenants.get(tenant.id)?.forget(id);
  }

  async health(tenant: Tenant): Promise<HealthCheckInfo[]> {
    const { enabled } = await this.host.tenants.load(tenant);
    return [...enabled.values()].flatMap((owner): HealthCheckInfo | [] => {
      const { runs = 0, failures = 0 } =
        this.activity.tenants.get(tenant.id)?.of(owner)?.recent(performance.now()) ?? {};
      if (failures < leastFailures || failures <= runs / 2) return [];
      return {
        plugin: owner.id,
        checkId: "hookspec:failures",
        name: "The plugin's handlers succeed",
        status: "degraded",
        message: `${owner.id} has failed in ${failures} of its last ${runs} runs.`,
      };
    });
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.#pauses?.close();
    return this.writer.close();
  }

  /** Hides a release's stored secrets, and those that any plugin has used: one's error may be passed on by another. */
  async redactorFor(tenant: string, release: Release | undefined): Promise<(text: string) => string> {
    const stored = (await release?.settings?.secrets(tenant))?.values() ?? [];
    return redactor([...stored, ...[...(this.activity.tenants.get(tenant)?.secrets.values() ?? [])].flat()]);
  }

  #failed(
    invocation: Invocation,
    { owner }: Registration,
    series: Series,
    now: number,
    error: HookError,
  ): void {
    const { code, message } = error;
    if (code === "Aborted") return;
    series.slotAt(now).failures++;
    series.lastError = { message: cut(message), at: now };
    series.release.note(true, now);
    this.#log(invocation, owner, { level: "error", message, code }, causesOf(error));
    const advice = retryAdviceOf(error);
    const isOthersFault =
      callersFaults.includes(code) || (advice?.retry && advice.crash?.isCulprit === false);
    if (!isOthersFault && !invocation.lifecycle)
      this.#pauses?.failed(invocation.tenant, invocation.tenantView as TenantState, series.release);
  }

  #log(
    invocation: Invocation,
    owner: Owner,
    line: Pick<LogLine, "level" | "message" | "code">,
    details: string | undefined,
  ): void {
    const { hook, tenantId, correlationId, lifecycle } = invocation;
    const source = { plugin: owner.id, version: owner.version, hook: hook.name };
    const texts = {
      message: cut(line.message),
      correlationId: cut(String(correlationId), 256),
      ...(details && { details }),
    };
    this.writer.add(tenantId, owner as Release, { ...line, ...source, ...texts }, lifecycle !== undefined);
  }
}
