/** A lasting connection between a host and one far side. */
export interface Connection {
  /** Ends it, and fails whatever is pending. Calling it again does nothing. */
  readonly close: () => void;
  /** Resolves when it has ended, from either side. */
  readonly closed: Promise<void>;
}
