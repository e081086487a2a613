import type { Grants, HostOptions } from "../api/host-types.js";
import type { PluginEntry, PluginTable, Release } from "../plugin-table.js";
import { type Install, installIn, lastRunIn } from "./installs.js";
import type { Obstacle, Standing, TenantState } from "./tenant-state.js";

/** The order of plugins' versions, for a catalog with the role `upgrade`. */
export interface Upgrades {
  isVersion(text: string): boolean;
  isNewer(version: string, than: string): boolean;
}

/** Compares what plugins ask for with what they were granted. */
export interface Consent {
  /** What a plugin asks for beyond some grants, or `undefined` if nothing. */
  beyond(release: Release, granted: Grants): Grants | undefined;
  /** The grants, with all that a plugin asks for added. */
  widened(release: Release, granted: Grants | undefined): Grants;
}

/** The release that a tenant has pinned, or else the default. */
export function targetOf(entry: PluginEntry | undefined, { pinned }: Install): Release | undefined {
  return pinned === undefined ? entry?.release : entry?.releases.find(({ version }) => version === pinned);
}

/** Decides which release of each plugin runs in a tenant, or why none does. Gates, lists and health all ask here. */
export class Standings {
  /** Set under `requireConsent`. */
  consent: Consent | undefined;
  readonly upgrades: Upgrades | undefined;
  readonly #plugins: PluginTable;
  readonly #options: HostOptions;

  constructor(plugins: PluginTable, options: HostOptions, upgrades: Upgrades | undefined) {
    this.#plugins = plugins;
    this.#options = options;
    this.upgrades = upgrades;
  }

  /** By id: the plugins that the tenant may know of, and then those that only its record names. */
  in(state: TenantState): Map<string, Standing> {
    const { autoEnable, requiredPlugins } = this.#options;
    const { plugins } = state.record;
    const known = this.#plugins.knownTo(state.id).map(({ id }) => id);
    const ids = new Set([...known, ...[...plugins.keys()].sort()]);
    // A plugin is also wanted if one that is wanted requires it.
    const wanted = new Map<string, Standing>();
    const want = (id: string): Standing => {
      if (!wanted.has(id)) wanted.set(id, this.#standingOf(state, id, want));
      return wanted.get(id) as Standing;
    };
    for (const id of ids) {
      const status = plugins.get(id) ?? "pending";
      const isAutomatic = status === "pending" && autoEnable !== false && known.includes(id);
      if (status === "enabled" || isAutomatic || requiredPlugins?.includes(id)) want(id);
    }
    return new Map([...ids].map((id) => [id, wanted.get(id) ?? this.#standingOf(state, id)]));
  }

  /** What the tenant has yet to consent to. A required plugin is the host's choice, not the tenant's. */
  newGrants(release: Release, { grants }: Install): Grants | undefined {
    const isAsked = grants && !this.#options.requiredPlugins?.includes(release.id);
    return isAsked ? this.consent?.beyond(release, grants) : undefined;
  }

  /** Whether the tenant has no version recorded, or an older one than this. */
  isBehind(release: Release, { version }: Install): boolean {
    if (!this.upgrades?.isVersion(release.version)) return false;
    return version === undefined || this.upgrades.isNewer(release.version, version);
  }

  /** `want` is given if the plugin should be running. */
  #standingOf(state: TenantState, id: string, want?: (id: string) => Standing): Standing {
    const entry = this.#plugins.getIn(state.id, id);
    const install = installIn(state.record, id);
    const target = targetOf(entry, install);
    const obstacleTo = (release: Release): Obstacle | undefined =>
      want && this.#obstacleTo(release, install, state, want);
    let obstacle = target ? obstacleTo(target) : want && lackOf(entry, install);

    let release = target;
    if (obstacle && state.hasEnabled(id) && holdsBack(obstacle)) {
      const last = lastRunIn(state.record, id);
      // A record from before there were releases may not say. Then any that the tenant has consented to will do.
      const isFit = (each: Release): boolean => (last ?? each.version) === each.version && !obstacleTo(each);
      release = entry?.releases.findLast((each) => each !== target && isFit(each)) ?? target;
    }
    let isRunning = want !== undefined && (!obstacle || release !== target);
    const { pause } = install;
    if (isRunning && pause && pause.version === release?.version && Date.now() < pause.until) {
      obstacle = { kind: "paused", reason: pause.reason };
      isRunning = false;
    }

    const stored = state.record.plugins.get(id) ?? "uninstalled";
    // A refusal shows also where the plugin is not wanted, and so does a failed install.
    const fault = obstacle ?? (entry && !target ? lackOf(entry, install) : undefined);
    const kind = isRunning ? undefined : fault?.kind;
    const isOwnStatus = kind === "refused" || kind === "needsConsent" || (kind === "missing" && want);
    const status = isOwnStatus ? kind : stored === "pending" ? "installed" : stored;
    const cause = want ? fault?.cause : (fault?.cause ?? (target && state.failures?.get(target)));
    const isExplained = entry && fault && fault.kind !== "pending" && fault.kind !== "needsConsent";
    const error = cause?.message ?? (isExplained ? `${id} ${fault.reason}` : undefined);
    return { id, entry, install, status, target, release, isRunning, obstacle, error };
  }

  #obstacleTo(
    release: Release,
    install: Install,
    state: TenantState,
    want: (id: string) => Standing,
  ): Obstacle | undefined {
    if (this.newGrants(release, install))
      return {
        kind: "needsConsent",
        reason: "asks for more than it was granted. Enable it again to consent.",
      };
    const [blocker] = [...release.requires].flatMap(([id, fits]) => {
      const { isRunning, release: running } = want(id);
      if (!isRunning) return `${id}, which is not running.`;
      return running && fits(running) ? [] : `another version of ${id} than ${running?.version}.`;
    });
    const isEnabled = state.hasEnabled(release.id);
    if (!isEnabled || this.isBehind(release, install) || (this.consent && !install.grants)) {
      const cause = state.failures?.get(release);
      const reason = cause
        ? `could not be ${isEnabled ? "started" : "enabled"}: ${cause.message}`
        : "has not been started yet.";
      return { kind: "pending", reason, cause };
    }
    return blocker === undefined ? undefined : { kind: "blocked", reason: `requires ${blocker}` };
  }
}

/** Whether a tenant keeps its last release meanwhile. It does not for an upgrade that is yet to be tried. */
function holdsBack({ kind, cause }: Obstacle): boolean {
  return kind === "pending" ? cause !== undefined : kind !== "missing";
}

/** Why this host lacks the release that a tenant is to run. */
function lackOf(entry: PluginEntry | undefined, { pinned }: Install): Obstacle {
  const cause = entry?.refusal?.error;
  if (cause && entry.tenant !== undefined)
    return { kind: "missing", reason: `could not be loaded: ${cause.message}`, cause };
  if (entry && pinned !== undefined)
    return { kind: "missing", reason: `is pinned to ${pinned}, which this host lacks.` };
  if (cause) return { kind: "refused", reason: `was refused: ${cause.message}`, cause };
  return { kind: "missing", reason: "is enabled, but this host lacks its code." };
}
