import type { ObjectId } from "../../formats/hash.ts";
import { FormatError } from "../../formats/problem.ts";
import { grouped } from "../../formats/text.ts";
import { DamageError, isDataError } from "../errors.ts";

/** A report with more would help nobody. The rest are counted. */
export const MOST_FAULTS = 1000;

/** Damage as a plain value, which can pass between threads. */
export interface Fault {
  path: string;
  message: string;
  offset: number | undefined;
  /** Set where a pack and its idx disagree: the place in the idx, which is to blame if the pack's checksum is right. */
  idxOffset?: number;
  /** In a text file, from 0. */
  line?: number;
  /** Set if the fault is in what an object says: the place in the bytes that are hashed. */
  inside?: { id: ObjectId; offset: number };
  /** Default: what usually mends a file of that kind. */
  remedy?: string;
}

export interface Faults {
  kept: Fault[];
  count: number;
}

export function noFaults(): Faults {
  return { kept: [], count: 0 };
}

export function addFault(faults: Faults, fault: Fault): void {
  if (faults.count++ < MOST_FAULTS) faults.kept.push(fault);
}

/** What a decoder threw while it read `path`. An error that is not about the data is thrown on. */
export function faultOf(error: unknown, path: string, offset?: number): Fault {
  if (!isDataError(error)) throw error;
  if (error instanceof DamageError) return { path: error.path, message: error.cause, offset: error.offset };
  return { path, message: error.message, offset: error instanceof FormatError ? error.offset : offset };
}

export function entryFault(path: string, offset: number, what: string, idxOffset?: number): Fault {
  return { path, offset, message: `the entry at offset ${grouped(offset)} ${what}`, idxOffset };
}
