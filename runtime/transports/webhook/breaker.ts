import { HookError } from "../../contract/hook-error.js";

/** When a webhook's circuit breaker opens, and for how long. */
export interface BreakerOptions {
  /** How many failures in a row open it. Default: 5. */
  readonly failures?: number | undefined;
  /** Milliseconds from the last failure until one request is let through as a probe. Default: 10,000. */
  readonly cooldown?: number | undefined;
}

/**
 * What a request showed of the server. `faulty`: it answered with an error of its own, which one tenant's input
 * may have caused. `unknown`: the caller cancelled.
 */
export type Finding = "up" | "faulty" | "down" | "unknown";

const longestWait = 15 * 60_000;
/** A request that an outer handler's timeout has cut off sooner had no fair chance. */
const fairChanceMs = 1000;

/** A gateway's errors are about the server behind it. A refusal of any kind shows that the server is up. */
export function findingOfStatus(status: number): Finding {
  if (status >= 502 && status <= 504) return "down";
  return status >= 500 ? "faulty" : "up";
}

/** For a request that got no whole answer in the milliseconds that it `waited`. */
export function findingOfSilence({ aborted, reason }: AbortSignal, waited: number): Finding {
  if (!aborted) return "down";
  for (let error: unknown = reason; error instanceof HookError; error = error.cause) {
    if (error.code === "HandlerTimeout" && (error === reason || waited >= fairChanceMs)) return "down";
  }
  return "unknown";
}

/** The circuit breaker of one webhook, in one process. */
export class Breaker {
  readonly #threshold: number;
  readonly #cooldown: number;
  #failures = 0;
  /** Set while every failure in the row was `faulty`, and this tenant's. The breaker then opens for it alone. */
  #soleTenant: string | undefined;
  #failingSince = 0;
  #failedAt = 0;
  #isProbing = false;

  constructor(threshold: number, cooldown: number) {
    this.#threshold = threshold;
    this.#cooldown = cooldown;
  }

  isOpenFor(tenant: string): boolean {
    return this.#failures >= this.#threshold && (this.#soleTenant ?? tenant) === tenant;
  }

  /** How long a refused delivery should wait. It grows with the outage, so that a backlog costs little. */
  suggestedWait(): number {
    const share = Math.min((performance.now() - this.#failingSince) / 10, longestWait);
    return Math.ceil(Math.max(this.#cooldownLeft, 0) + (1000 + share) * Math.random());
  }

  /** Lets a request through, and gives the function to tell of its end; or gives nothing, if it is to fail at once. */
  admit(tenant: string): ((finding: Finding) => void) | undefined {
    if (!this.isOpenFor(tenant)) return (finding) => this.#note(tenant, finding);
    if (this.#isProbing || this.#cooldownLeft > 0) return undefined;
    this.#isProbing = true;
    return (finding) => {
      this.#isProbing = false;
      this.#note(tenant, finding);
    };
  }

  get #cooldownLeft(): number {
    return this.#failedAt + this.#cooldown - performance.now();
  }

  #note(tenant: string, finding: Finding): void {
    if (finding === "up") this.#failures = 0;
    if (finding === "up" || finding === "unknown") return;
    const isSole = finding === "faulty" && (this.#failures === 0 || this.#soleTenant === tenant);
    this.#soleTenant = isSole ? tenant : undefined;
    this.#failedAt = performance.now();
    if (this.#failures++ === 0) this.#failingSince = this.#failedAt;
  }
}
