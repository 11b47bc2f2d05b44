import { isNullId } from "../hash.ts";
import type { Reader } from "../reader.ts";
import type { RefValue } from "../refs/loose.ts";
import type { ReflogEntry } from "../refs/reflog.ts";
import { fromBytes, grouped, toBytes } from "../text.ts";
import { asOffset, asText, asTime } from "../values.ts";

/** A key's bytes, one to a character, so that `<` gives git's order. */
export type Key = string;

interface Placed {
  key: Key;
  /** In the file; for a log record, in its inflated block. */
  offset: number;
}

export interface RefRecord extends Placed {
  kind: "ref";
  name: string;
  updateIndex: number;
  value: RefValue | { kind: "deleted" };
}

export interface ObjRecord extends Placed {
  kind: "obj";
  /** The ref blocks that hold the id. None means that there were too many to list. */
  blocks: number[];
}

export interface LogRecord extends Placed {
  kind: "log";
  name: string;
  updateIndex: number;
  /** Absent in a deletion. */
  entry: ReflogEntry | undefined;
}

export interface IndexRecord extends Placed {
  kind: "index";
  block: number;
}

export type TableRecord = RefRecord | ObjRecord | LogRecord | IndexRecord;
export type RecordKind = TableRecord["kind"];

/** Each key may add to the one before, so without a limit a small block could spell out gigabytes. */
const LONGEST_KEY = 0xffff;
/** A log's key ends in a NUL and eight bytes of update index. */
const LOG_KEY_TAIL = 9;

const TYPES: Record<RecordKind, (type: number) => string | undefined> = {
  ref: (type) => ["a deletion", "one id", "an id and its peeled value", "a symbolic ref"][type],
  obj: (count) => (count === 0 ? "the number of blocks follows" : `in ${count} ref block${count === 1 ? "" : "s"}`),
  log: (type) => ["a deletion", "a reflog entry"][type],
  index: () => "an index record",
};

export function keyOfName(name: string): Key {
  return toBytes(name).toString("latin1");
}

export function nameOfKey(key: Key): string {
  return /[\x80-\xff]/.test(key) ? fromBytes(Buffer.from(key, "latin1")) : key;
}

export function hexOfKey(key: Key): string {
  return Buffer.from(key, "latin1").toString("hex");
}

/** The update index is stored inverted, so that a ref's newest entry sorts first. */
export function parseLogKey(key: Key): { name: string; updateIndex: number } | undefined {
  if (key.length <= LOG_KEY_TAIL || key.at(-LOG_KEY_TAIL) !== "\0") return undefined;
  const inverted = Buffer.from(key.slice(-8), "latin1").readBigUInt64BE();
  return { name: nameOfKey(key.slice(0, -LOG_KEY_TAIL)), updateIndex: Number(BigInt.asUintN(64, ~inverted)) };
}

/** An entry from no object to no object only says that the reflog exists, though it is empty. */
export function isExistenceMarker({ oldId, newId }: ReflogEntry): boolean {
  return isNullId(oldId) && isNullId(newId);
}

/** One record of any block: a key that shares its start with the key before it, and then a value. */
export function readRecord(reader: Reader, kind: RecordKind, previous: Key, minUpdateIndex: number): TableRecord {
  const { offset } = reader;
  const { key, type } = readKey(reader, kind, previous);
  switch (kind) {
    case "ref": {
      const show = (delta: number) => `${delta} (update index ${minUpdateIndex + delta})`;
      const updateIndex = minUpdateIndex + reader.varint("Update index delta", show);
      return { kind, key, offset, name: nameOfKey(key), updateIndex, value: readRefValue(reader, type) };
    }
    case "obj":
      return { kind, key, offset, blocks: readPositions(reader, type) };
    case "log": {
      const parts = parseLogKey(key) ?? reader.fail("has a log key that is not a name and an update index", offset);
      return { kind, key, offset, ...parts, entry: type === 0 ? undefined : readLogData(reader) };
    }
    case "index":
      return { kind, key, offset, block: reader.varint("Block position", asOffset) };
  }
}

function readKey(reader: Reader, kind: RecordKind, previous: Key): { key: Key; type: number } {
  const start = reader.offset;
  const shown = (key: Key) => (kind === "obj" ? hexOfKey(key) : asText(Buffer.from(key, "latin1")));
  const shared = reader.varint("Prefix length", (length) =>
    length === 0 ? "0" : `${length} (${shown(previous.slice(0, length))})`,
  );
  if (shared > previous.length)
    reader.fail(`has a key that takes ${grouped(shared)} bytes from one of ${grouped(previous.length)}`, start);
  const packed = reader.varint(
    kind === "obj" ? "Suffix length and count" : "Suffix length and type",
    (value) => `${Math.floor(value / 8)}, ${value % 8} (${TYPES[kind](value % 8)})`,
  );
  const length = Math.floor(packed / 8);
  const type = packed % 8;
  if (!TYPES[kind](type)) reader.fail(`has a ${kind} record of type ${type}, which is not known`, start);
  if (shared + length > LONGEST_KEY) reader.fail(`has a key of more than ${grouped(LONGEST_KEY)} bytes`, start);
  const suffix = reader.bytes(length, "Suffix", (bytes) => shown(bytes.toString("latin1")));
  return { key: previous.slice(0, shared) + suffix.toString("latin1"), type };
}

function readRefValue(reader: Reader, type: number): RefRecord["value"] {
  if (type === 0) return { kind: "deleted" };
  if (type === 3) {
    const target = reader.bytes(reader.varint("Target length"), "Target", (bytes) => ({
      text: asText(bytes),
      link: { kind: "ref", name: fromBytes(bytes) },
    }));
    return { kind: "symbolic", target: fromBytes(target) };
  }
  const id = reader.objectId("Object name");
  return type === 1 ? { kind: "direct", id } : { kind: "direct", id, peeled: reader.objectId("Peeled object name") };
}

function readPositions(reader: Reader, smallCount: number): number[] {
  const count = smallCount || reader.varint("Number of blocks");
  const positions: number[] = [];
  while (positions.length < count) {
    const last = positions.at(-1) ?? 0;
    const delta = reader.varint("Position delta", (step) => ({
      text: `${step} (the block at ${last + step})`,
      link: { kind: "byte", offset: last + step },
    }));
    positions.push(last + delta);
  }
  return positions;
}

function readLogData(reader: Reader): ReflogEntry {
  const text = (name: string) => fromBytes(reader.bytes(reader.varint(`${name} length`), name, asText));
  const oldId = reader.objectId("Old id");
  const newId = reader.objectId("New id");
  const person = `${text("Name")} <${text("E-mail")}>`;
  const seconds = reader.varint("Time", asTime);
  // The specification says minutes, but git stores the zone's digits as a number: -0830 is -830.
  const digits = reader.bytes(2, "Time zone").readInt16BE();
  const zone = (digits < 0 ? "-" : "+") + String(Math.abs(digits)).padStart(4, "0");
  const message = text("Message").replace(/\n$/, "");
  return { oldId, newId, identity: { person, when: `${seconds} ${zone}`, time: { seconds, zone } }, message };
}
