import {
  closeSync,
  constants,
  type Dirent,
  fstatSync,
  lstatSync,
  openSync,
  readdirSync,
  readSync,
  type Stats,
  statSync,
} from "node:fs";
import { getSystemErrorMap } from "node:util";
import { checkFitsInMemory } from "../formats/limits.ts";
import { fromBytes, hasRawBytes, toBytes } from "../formats/text.ts";
import { DamageError } from "./errors.ts";

/** A path for `node:fs`. One that is not UTF-8 has to go as bytes. */
export function osPath(path: string): string | Buffer {
  return hasRawBytes(path) ? toBytes(path) : path;
}

const ABSENT = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ERR_INVALID_ARG_VALUE"]);

function isAbsence(error: unknown): boolean {
  return error instanceof Error && "code" in error && ABSENT.has(String(error.code));
}

export function unreadable(path: string, error: unknown): DamageError {
  const known = error instanceof Error && "errno" in error ? getSystemErrorMap().get(Number(error.errno)) : undefined;
  return new DamageError(path, `cannot be read (${known?.[1] ?? String(error)})`);
}

export function statOf(path: string, { followLinks = true } = {}): Stats | undefined {
  try {
    return (followLinks ? statSync : lstatSync)(osPath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/** Opens a regular file, or gives nothing if it is absent. A FIFO is refused without waiting for a writer. */
export function openFile(path: string): { descriptor: number; stats: Stats } | undefined {
  let descriptor: number;
  try {
    descriptor = openSync(osPath(path), constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  } catch (error) {
    if (isAbsence(error)) return undefined;
    throw unreadable(path, error);
  }
  const stats = fstatSync(descriptor);
  if (stats.isFile()) return { descriptor, stats };
  closeSync(descriptor);
  throw new DamageError(path, stats.isDirectory() ? "is a folder, not a file" : "is not a regular file");
}

/** Says how many bytes there were. */
export function readInto(buffer: Buffer, path: string, descriptor: number, offset: number): number {
  const { length } = buffer;
  let filled = 0;
  try {
    for (let count = -1; count !== 0 && filled < length; filled += count) {
      count = readSync(descriptor, buffer, filled, length - filled, offset + filled);
    }
  } catch (error) {
    throw unreadable(path, error);
  }
  return filled;
}

export function readAt(path: string, descriptor: number, offset: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  const filled = readInto(buffer, path, descriptor, offset);
  return filled === length ? buffer : buffer.subarray(0, filled);
}

/** A file's first `limit` bytes, or all of it; nothing if it is absent. */
export function readFile(path: string, limit = Infinity): Buffer | undefined {
  const file = openFile(path);
  if (!file) return undefined;
  try {
    const length = Math.min(file.stats.size, limit);
    checkFitsInMemory(length, path);
    return readAt(path, file.descriptor, 0, length);
  } finally {
    closeSync(file.descriptor);
  }
}

export function readText(path: string, limit?: number): string | undefined {
  const bytes = readFile(path, limit);
  return bytes && fromBytes(bytes);
}

export interface FolderEntry {
  name: string;
  isFolder: boolean;
}

/** An absent folder is an empty one. Links to folders are not followed, so that a walk always ends. */
export function listFolder(path: string): FolderEntry[] {
  let entries: Dirent<Buffer>[];
  try {
    entries = readdirSync(osPath(path), { withFileTypes: true, encoding: "buffer" });
  } catch (error) {
    if (isAbsence(error)) return [];
    throw unreadable(path, error);
  }
  return entries.map((entry) => ({ name: fromBytes(entry.name), isFolder: entry.isDirectory() }));
}
