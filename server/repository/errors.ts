import { LimitError } from "../formats/limits.ts";
import { FormatError } from "../formats/problem.ts";

/** The target, or the repository, is not there or cannot be shown that way. */
export class NotFoundError extends Error {}

/** A file of git's is damaged or cannot be read. */
export class DamageError extends Error {
  constructor(
    readonly path: string,
    readonly cause: string,
    readonly offset?: number,
  ) {
    super(`${path}: ${cause}`);
  }
}

/** A file was removed or replaced while it was in use, as `git gc` does to packs. Looking again usually helps. */
export class FileGoneError extends DamageError {
  constructor(path: string) {
    super(path, "was removed or replaced while it was being read");
  }
}

/** Runs a decoder, and names the file in any fault that it finds. */
export function inFile<T>(path: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw naming(path, error);
  }
}

export function naming(path: string, error: unknown): unknown {
  return error instanceof FormatError ? new DamageError(path, error.message, error.offset) : error;
}

/** A fault of the repository's data, as opposed to a fault of this program. */
export function isDataError(error: unknown): error is DamageError | LimitError | FormatError {
  return error instanceof DamageError || error instanceof LimitError || error instanceof FormatError;
}

/** Gives a fault of the data as a value, so that one bad file does not hide a good one. */
export function orError<T>(read: () => T): T | Error {
  try {
    return read();
  } catch (error) {
    if (isDataError(error)) return error;
    throw error;
  }
}

/** For what is nice to know, and can be left out if the data is damaged. */
export function ifSound<T>(read: () => T): T | undefined {
  const result = orError(read);
  return result instanceof Error ? undefined : result;
}
