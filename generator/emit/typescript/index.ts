import type { Emitter } from "../emitter.js";
import { clientFiles } from "./client.js";
import { layOut } from "./layout.js";
import { serverFiles } from "./server.js";
import { typeFiles } from "./types.js";
import { validatorFiles } from "./validators.js";

/** Writes `types.ts`, `client.ts` and `server.ts`, and behind them a file per area and the validators. */
export const codeEmitter: Emitter = {
  name: "code",
  emit(model, options) {
    const layout = layOut(model);
    return [typeFiles, clientFiles, serverFiles, validatorFiles].flatMap((filesOf) =>
      filesOf(layout, options),
    );
  },
};
