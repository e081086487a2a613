// What a guest's `crypto.subtle` asks of the engine. Bytes are in base64, and the data to hash or sign goes beside them.

/** The kind of key that an algorithm takes. */
export interface KeySpec {
  readonly type: "rsa" | "ec" | "ed25519";
  readonly curve?: string | undefined;
}

export interface KeyBytes {
  readonly format: "spki" | "pkcs8" | "raw";
  readonly bytes: string;
}

/** A public or a private key. */
export type KeyData = KeyBytes | { readonly format: "jwk"; readonly jwk: object };

/** A key that the engine has checked. */
export interface KeyFacts {
  readonly key: KeyBytes;
  readonly modulusLength: number | undefined;
  /** In hexadecimal. */
  readonly publicExponent: string | undefined;
}

/** With a `signature`, `hmac` and `sign` verify it. */
export type CryptoRequest =
  | { readonly operation: "isAvailable" }
  | { readonly operation: "digest"; readonly hash: string }
  | {
      readonly operation: "hmac";
      readonly hash: string;
      readonly secret: string;
      readonly signature: string | undefined;
    }
  | {
      readonly operation: "sign";
      readonly spec: KeySpec;
      readonly key: KeyData;
      readonly hash: string | undefined;
      /** For RSA-PSS. */
      readonly saltLength: number | undefined;
      readonly signature: string | undefined;
    }
  | { readonly operation: "import" | "exportJwk"; readonly spec: KeySpec; readonly key: KeyData }
  | {
      readonly operation: "generate";
      readonly spec: KeySpec;
      readonly modulusLength: number | undefined;
      readonly publicExponent: number | undefined;
    };

export interface CryptoReply {
  readonly result?: unknown;
  /** The fields of a `DOMException`. */
  readonly error?: { readonly name: string; readonly message: string };
}
