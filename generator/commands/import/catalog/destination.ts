import { mkdir, open, rm, stat } from "node:fs/promises";
import { catalogFiles } from "../../../catalog/files.js";
import { diagnose, type Diagnostic } from "../../../diagnostics/diagnostics.js";

/** One file of an imported catalog. */
export interface CatalogFile {
  readonly file: string;
  readonly content: string;
}

/** Why a folder cannot take a new catalog, if it cannot. Any catalog file in it would become part of the new one. */
export async function obstacleIn(folder: string): Promise<Diagnostic | undefined> {
  try {
    if (!(await stat(folder)).isDirectory())
      return diagnose("import-in-the-way", { existing: undefined }, { file: folder });
    const [existing] = await catalogFiles(folder);
    return existing === undefined ? undefined : diagnose("import-in-the-way", { existing }, { file: folder });
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ENOENT" ? undefined : failure(error, folder);
  }
}

/** Writes files that do not exist yet: all of them, or none and the reason. */
export async function writeNew(
  folder: string,
  files: readonly CatalogFile[],
): Promise<Diagnostic | undefined> {
  const created: string[] = [];
  try {
    await mkdir(folder, { recursive: true });
    for (const { file, content } of files) {
      const handle = await open(file, "wx");
      created.push(file);
      await handle.writeFile(content).finally(() => handle.close());
    }
    return undefined;
  } catch (error) {
    await Promise.all(created.map((file) => rm(file, { force: true })));
    return failure(error, folder);
  }
}

function failure(error: unknown, folder: string): Diagnostic {
  return diagnose("file-system", { reason: (error as Error).message }, { file: folder });
}
