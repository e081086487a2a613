/** A plugin that holds a snapshot, and can make it again from its source. */
export interface SnapshotHolder {
  /** When a run last ended, if one has. */
  readonly usedAt: number | undefined;
  readonly isBusy: boolean;
  /** Lets go of the snapshot, and of the instances that were made from it. */
  unload(): void;
}

interface Entry {
  readonly bytes: number;
  readonly loadedAt: number;
}

/** The most that snapshots may hold, and the most that they may hold before the unused ones go. */
export const maxSnapshotBytes = 512 * 2 ** 20;
const unusedBytes = 128 * 2 ** 20;
/** A plugin is unused if it has had no run for this long, or none at all. */
const unusedMs = 60_000;

/** Keeps the snapshots of all plugins within a bound. Large ones that have not been used for long go first. */
export class SnapshotCache {
  bytes = 0;
  readonly #entries = new Map<SnapshotHolder, Entry>();
  readonly #onChange: () => void;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  add(holder: SnapshotHolder, bytes: number): void {
    this.#entries.set(holder, { bytes, loadedAt: performance.now() });
    this.bytes += bytes;
    this.#trim(holder);
    this.#onChange();
  }

  delete(holder: SnapshotHolder): void {
    this.bytes -= this.#entries.get(holder)?.bytes ?? 0;
    if (this.#entries.delete(holder)) this.#onChange();
  }

  #trim(spared?: SnapshotHolder): void {
    clearTimeout(this.#timer);
    if (this.bytes <= unusedBytes) return;
    const now = performance.now();
    const candidates = Array.from(this.#entries, ([holder, { bytes, loadedAt }]) => {
      const idleMs = now - (holder.usedAt ?? loadedAt - unusedMs);
      return { holder, idleMs, waste: idleMs * bytes };
    });
    for (const { holder, idleMs } of candidates.sort((a, b) => b.waste - a.waste)) {
      const bound = idleMs >= unusedMs ? unusedBytes : maxSnapshotBytes;
      if (this.bytes > bound && holder !== spared && !holder.isBusy) holder.unload();
    }
    this.#timer = setTimeout(() => this.#trim(), unusedMs / 4);
    // A browser's timer is a number.
    this.#timer.unref?.();
  }
}
