import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { OBJECT_TYPES, type ObjectType } from "../object/object.ts";
import { FormatError } from "../problem.ts";
import type { Reader } from "../reader.ts";
import type { ByteSource } from "../source.ts";
import { grouped } from "../text.ts";
import { readZlibStream } from "../zlib.ts";

export const PACK_HEADER_SIZE = 12;
/** Ten bytes of type and size, and a SHA-256 id. */
const LONGEST_ENTRY_HEADER = 42;
const OFS_DELTA = 6;
const REF_DELTA = 7;

interface EntryPlace {
  offset: number;
  /** What the compressed data inflates to: the object, or the delta. */
  size: number;
  /** Where the base's offset or id starts, if there is one. */
  baseAt: number;
  dataAt: number;
}

export type WholeEntry = EntryPlace & { kind: ObjectType };
export type DeltaEntry = EntryPlace &
  ({ kind: "ofs-delta"; baseOffset: number } | { kind: "ref-delta"; baseId: ObjectId });
export type PackEntry = WholeEntry | DeltaEntry;

export function isDelta(entry: PackEntry): entry is DeltaEntry {
  return entry.kind === "ofs-delta" || entry.kind === "ref-delta";
}

/** The header of the entry at `offset`. Every look-up passes here, so it reads by offset. */
export function entryAt(pack: ByteSource, offset: number, hash: HashAlgorithm): PackEntry {
  if (offset < PACK_HEADER_SIZE || offset >= pack.size) throw fault(offset, "is outside the pack");
  const bytes = pack.read(offset, LONGEST_ENTRY_HEADER);
  let at = 0;
  let byte = bytes[at++] ?? 0;
  const type = (byte >> 4) & 7;
  let size = byte & 0x0f;
  for (let scale = 16; byte & 0x80; scale *= 128) {
    if (at >= 10) throw fault(offset, "has a size that does not fit in 64 bits");
    byte = bytes[at++] ?? 0;
    size += (byte & 0x7f) * scale;
  }
  const baseAt = offset + at;
  let entry: PackEntry;
  if (type === OFS_DELTA) {
    let distance = -1;
    do {
      byte = bytes[at++] ?? 0;
      distance = (distance + 1) * 128 + (byte & 0x7f);
    } while (byte & 0x80);
    if (distance === 0 || distance > offset - PACK_HEADER_SIZE) throw fault(offset, "has a base that is not before it");
    entry = { kind: "ofs-delta", offset, size, baseAt, dataAt: offset + at, baseOffset: offset - distance };
  } else if (type === REF_DELTA) {
    const baseId = bytes.toString("hex", at, at + hash.size);
    entry = { kind: "ref-delta", offset, size, baseAt, dataAt: baseAt + hash.size, baseId };
  } else {
    const kind = OBJECT_TYPES[type - 1];
    if (!kind) throw fault(offset, `has the invalid type ${type}`);
    entry = { kind, offset, size, baseAt, dataAt: baseAt };
  }
  if (entry.dataAt > pack.size) throw fault(offset, "is cut short by the end of the file");
  return entry;
}

function fault(offset: number, what: string): FormatError {
  return new FormatError(offset, `the entry at offset ${grouped(offset)} ${what}`);
}

/** The entry at the reader's offset, which ends at `end`, field by field. */
export function readEntry(reader: Reader, end: number): void {
  const entry = entryAt(reader.source, reader.offset, reader.hash);
  reader.field(entry.baseAt - entry.offset, "Type and size", entry, ({ kind, size }) => `${kind}, ${size} bytes`);
  reader.notes(() => explainTypeAndSize(reader.source.read(entry.offset, entry.baseAt - entry.offset), entry));
  if (entry.kind === "ofs-delta") {
    reader.varint("Distance to the base", (distance) => ({
      text: `${distance} back, at offset ${entry.baseOffset}`,
      link: { kind: "byte", offset: entry.baseOffset },
    }));
  } else if (entry.kind === "ref-delta") reader.objectId("Base object");
  readZlibStream(reader, end - entry.dataAt, { kind: "entry", entry });
}

function explainTypeAndSize(bytes: Buffer, { kind }: PackEntry): string[][] {
  return [...bytes].map((byte, at) => {
    const bits = byte.toString(2).padStart(8, "0");
    const more = byte & 0x80 ? "more follows" : "last byte";
    return at === 0
      ? [
          `  ${bits[0]} ${bits.slice(1, 4)} ${bits.slice(4)}: ${more}; type ${(byte >> 4) & 7} (${kind}); size ${byte & 0x0f}`,
        ]
      : [`  ${bits[0]}  ${bits.slice(1)}: ${more}; size + ${byte & 0x7f} * ${2 ** (7 * at - 3)}`];
  });
}
