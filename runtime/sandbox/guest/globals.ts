import type { Log } from "../../contract/log.js";
import type { CryptoReply } from "../engine/crypto-requests.js";
import type { HostFunctions } from "../engine/interface.js";
import { withoutIntl } from "./errors.js";
import { consoleOver } from "./logs.js";
import type { Random } from "./random.js";
import type { GuestTimers } from "./timers.js";

/** By script, the globals that it defines. It runs when one is first read, so an instance holds only what it uses. */
const polyfills = {
  url: ["URL", "URLSearchParams"],
  "structured-clone": ["structuredClone"],
  encoding: ["TextEncoder", "TextDecoder"],
  abort: ["AbortController", "AbortSignal", "Event", "EventTarget"],
  fetch: ["Headers", "Request", "Response"],
  subtle: ["CryptoKey", "SubtleCrypto"],
};

/** The methods that take a locale, each with the index of that argument. QuickJS would ignore it. */
const localeMethods: readonly (readonly [owner: object, name: string, index: number])[] = [
  [Number.prototype, "toLocaleString", 0],
  [BigInt.prototype, "toLocaleString", 0],
  [Array.prototype, "toLocaleString", 0],
  [Date.prototype, "toLocaleString", 0],
  [Date.prototype, "toLocaleDateString", 0],
  [Date.prototype, "toLocaleTimeString", 0],
  [String.prototype, "toLocaleLowerCase", 0],
  [String.prototype, "toLocaleUpperCase", 0],
  [String.prototype, "localeCompare", 1],
];

/** Gives the guest the web APIs that ordinary libraries expect. */
export function installGlobals(
  host: HostFunctions,
  { log, timers, random }: { log: Log; timers: GuestTimers; random: Random },
): void {
  const { setTimeout, setInterval, clear } = timers;
  const { getRandomValues, randomUUID } = random;
  let subtle: SubtleCrypto | undefined;
  Object.assign(globalThis, {
    self: globalThis,
    console: consoleOver(log),
    crypto: {
      getRandomValues,
      randomUUID,
      get subtle(): SubtleCrypto | undefined {
        return (subtle ??= hasCrypto(host) ? new SubtleCrypto() : undefined);
      },
      // A plugin may bring a polyfill of its own.
      set subtle(own) {
        subtle = own;
      },
    },
    setTimeout,
    setInterval,
    clearTimeout: clear,
    clearInterval: clear,
  });
  Math.random = random.fraction;
  for (const [script, names] of Object.entries(polyfills)) installOnDemand(host, script, names);
  for (const [owner, name, index] of localeMethods) refuseLocales(owner, name, index);
}

/** The engine has none in a browser, whose own functions are all asynchronous. */
function hasCrypto(host: HostFunctions): boolean {
  const reply = host.crypto('{"operation":"isAvailable"}', new ArrayBuffer(0), 0, 0);
  return (JSON.parse(reply) as CryptoReply).result === true;
}

function installOnDemand(host: HostFunctions, script: string, names: readonly string[]): void {
  /** What the plugin has put in the place of some of them. */
  const replaced = new Map<string, unknown>();
  const define = (name: string, value: unknown): boolean =>
    Reflect.defineProperty(globalThis, name, { value, configurable: true, writable: true });
  for (const name of names) {
    Object.defineProperty(globalThis, name, {
      configurable: true,
      get(): unknown {
        for (const each of names) Reflect.deleteProperty(globalThis, each);
        host.script(script)(host);
        for (const [each, value] of replaced) define(each, value);
        return Reflect.get(globalThis, name);
      },
      set(value: unknown) {
        replaced.set(name, value);
        define(name, value);
      },
    });
  }
}

function refuseLocales(owner: object, name: string, index: number): void {
  const original = Reflect.get(owner, name) as (...values: unknown[]) => unknown;
  function checked(this: unknown, ...values: unknown[]): unknown {
    if (values[index] === undefined && values[index + 1] === undefined) return original.apply(this, values);
    throw new TypeError(
      `${name} takes no locale or options in the sandbox, which has no Intl. ${withoutIntl}`,
    );
  }
  Object.defineProperty(owner, name, { value: checked, configurable: true, writable: true });
}
