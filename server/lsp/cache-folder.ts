import { chmodSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import envPaths from "env-paths";
import { pathWithin, realPath } from "../repository/discovery.ts";
import { ifSound, NotFoundError } from "../repository/errors.ts";
import { listFolder, readFile, statOf } from "../repository/files.ts";
import { type Address, addressFromSegments, addressPath } from "../views/address.ts";

// Views as files, for editors that cannot read a `gitfiles:` URI. The folder is disposable.

const MOST_BYTES = 128 * 1024 * 1024;
const MOST_FILES = 1000;
const OLDEST_MS = 7 * 24 * 3600 * 1000;
/** The folder is cleaned at the first write, and then after each so many bytes. A file counts as at least 128 KiB. */
const CLEAN_EVERY = 16 * 1024 * 1024;

const root = join(envPaths("gitfiles", { suffix: "" }).cache, "views");
let writtenSinceCleaning = CLEAN_EVERY;

export function cachedPath(address: Address, fileName: string): string {
  return join(root, addressPath(address, fileName));
}

export function addressOfCachedPath(path: string): Address | undefined {
  if (!path.includes("views")) return undefined;
  const inside = pathWithin(root, path) ?? pathWithin(realPath(root), realPath(path));
  return inside ? addressFromSegments(inside.split("/")) : undefined;
}

/** Leaves a file that is already right alone, so that editors do not reload it. */
export function writeCachedFile(path: string, text: string): void {
  const bytes = Buffer.from(text);
  if (ifSound(() => readFile(path))?.equals(bytes)) return;
  try {
    if (writtenSinceCleaning >= CLEAN_EVERY) clean();
    writtenSinceCleaning += Math.max(bytes.length, 128 * 1024);
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    const temporary = join(dirname(path), `.${process.pid}.tmp`);
    rmSync(temporary, { force: true });
    writeFileSync(temporary, bytes, { mode: 0o400 });
    // Windows will not rename over a read-only file.
    if (process.platform === "win32" && statOf(path)) chmodSync(path, 0o600);
    renameSync(temporary, path);
  } catch (error) {
    throw new NotFoundError(
      `${root}: this editor needs views as files, and they cannot be written there (${String(error)})`,
    );
  }
}

/** Each view has a folder of its own, so the oldest folders go. */
function clean(): void {
  writtenSinceCleaning = 0;
  const sizeOf = (folder: string): number =>
    listFolder(folder).reduce(
      (sum, { name, isFolder }) =>
        sum + (isFolder ? sizeOf(join(folder, name)) : (statOf(join(folder, name))?.size ?? 0)),
      0,
    );
  const folders = listFolder(root).map(({ name }) => ({
    path: join(root, name),
    writtenAt: statOf(join(root, name))?.mtimeMs ?? 0,
  }));
  let total = 0;
  for (const [rank, { path, writtenAt }] of folders.sort((a, b) => b.writtenAt - a.writtenAt).entries()) {
    total += sizeOf(path);
    if (total > MOST_BYTES || rank >= MOST_FILES || Date.now() - writtenAt > OLDEST_MS)
      rmSync(path, { recursive: true, force: true });
  }
}
