import { InvalidArgumentError, Option } from "commander";

/** `--port`, for a command that listens. */
export function portOption(): Option {
  return new Option("--port <port>", "the port on 127.0.0.1; 0 for any free one")
    .argParser(portNumber)
    .default(4000);
}

/** For `catch`: throws the error again, with the way out if the port is taken. */
export function explainPortInUse(port: number): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    if (error.code === "EADDRINUSE")
      error.message = `Port ${port} is in use. Choose another with --port, or any free one with --port 0.`;
    throw error;
  };
}

function portNumber(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError("It must be a whole number from 0 to 65535.");
  return Number(text);
}
