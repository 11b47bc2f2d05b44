import type { ObjectId } from "../hash.ts";
import { asMode } from "../mode.ts";
import { NUL, type Reader } from "../reader.ts";
import { asFlags, asText, asTime, flagNames } from "../values.ts";

export const FLAGS = { "assume-valid": 0x8000, extended: 0x4000 };
export const EXTENDED_FLAGS = { "skip-worktree": 0x4000, "intent-to-add": 0x2000 };
const STAGE_BITS = 0x3000;
/** A path this long or longer has this as its length, and is found by its NUL. */
export const NAME_LENGTH_BITS = 0x0fff;
/** Ten 32-bit fields come before the id. */
export const ID_OFFSET = 40;

/** What `stat` said of the file when it was added, each cut to 32 bits. */
export interface StatData {
  ctimeSeconds: number;
  ctimeNanoseconds: number;
  mtimeSeconds: number;
  mtimeNanoseconds: number;
  inode: number;
  size: number;
}

export interface IndexEntry {
  stat: StatData;
  mode: number;
  id: ObjectId;
  stage: number;
  assumeValid: boolean;
  skipWorktree: boolean;
  intentToAdd: boolean;
  path: Buffer;
}

/** Stat data up to the inode. An entry has its mode between this part and the next. */
export function readTimesAndInode(reader: Reader): Omit<StatData, "size"> {
  const ctimeSeconds = reader.u32("Metadata changed, seconds", asTime);
  const ctimeNanoseconds = reader.u32("Metadata changed, nanoseconds");
  const mtimeSeconds = reader.u32("Data changed, seconds", asTime);
  const mtimeNanoseconds = reader.u32("Data changed, nanoseconds");
  reader.u32("Device");
  const inode = reader.u32("Inode");
  return { ctimeSeconds, ctimeNanoseconds, mtimeSeconds, mtimeNanoseconds, inode };
}

export function readOwnerAndSize(reader: Reader): number {
  reader.u32("User id");
  reader.u32("Group id");
  return reader.u32("File size");
}

export function stageOf(flags: number): number {
  return (flags & STAGE_BITS) >> 12;
}

function asEntryFlags(flags: number): string {
  const length = flags & NAME_LENGTH_BITS;
  const lengthText = `path of ${length}${length === NAME_LENGTH_BITS ? " or more" : ""} bytes`;
  return [...flagNames(flags & ~(STAGE_BITS | NAME_LENGTH_BITS), FLAGS), `stage ${stageOf(flags)}`, lengthText].join(
    ", ",
  );
}

/** One entry. Only version 4 uses `previousPath`. */
export function readIndexEntry(reader: Reader, version: number, previousPath: Buffer): IndexEntry {
  const start = reader.offset;
  const times = readTimesAndInode(reader);
  const mode = reader.u32("Mode", asMode);
  const size = readOwnerAndSize(reader);
  const id = reader.objectId("Object name");
  const flags = reader.u16("Flags", asEntryFlags);
  const extended = flags & FLAGS.extended ? reader.u16("Extended flags", asFlags(EXTENDED_FLAGS)) : 0;
  const path = version === 4 ? readCompressedPath(reader, previousPath) : readPaddedPath(reader, start, flags);
  return {
    stat: Object.assign(times, { size }),
    mode,
    id,
    stage: stageOf(flags),
    assumeValid: (flags & FLAGS["assume-valid"]) !== 0,
    skipWorktree: (extended & EXTENDED_FLAGS["skip-worktree"]) !== 0,
    intentToAdd: (extended & EXTENDED_FLAGS["intent-to-add"]) !== 0,
    path,
  };
}

function readPaddedPath(reader: Reader, entryStart: number, flags: number): Buffer {
  const stored = flags & NAME_LENGTH_BITS;
  const length = stored === NAME_LENGTH_BITS ? reader.peek(reader.remaining).indexOf(NUL) : stored;
  const path = reader.bytes(length, "Path", asText);
  reader.skip(8 - ((reader.offset - entryStart) % 8), "Padding");
  return path;
}

function readCompressedPath(reader: Reader, previousPath: Buffer): Buffer {
  const keptOf = (dropped: number) => previousPath.subarray(0, Math.max(0, previousPath.length - dropped));
  const dropped = reader.varint(
    "Bytes dropped from the previous path",
    (count) => `${count}, leaving ${asText(keptOf(count))}`,
  );
  return Buffer.concat([keptOf(dropped), reader.bytesUntil(NUL, "Rest of the path")]);
}
