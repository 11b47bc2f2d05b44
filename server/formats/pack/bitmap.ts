import { type Ewah, measureEwah, readEwah } from "../ewah.ts";
import type { ObjectType } from "../object/object.ts";
import type { Reader } from "../reader.ts";
import type { Shown } from "../recording.ts";
import { grouped } from "../text.ts";
import { asFlags, asObject, asOffset, hex, type Show } from "../values.ts";
import type { RecordRuns } from "./bitmap-records.ts";
import { asPosition, forObject, type IdAt, NO_IDS } from "./positions.ts";
import { pseudoMergesStart, readPseudoMerges } from "./pseudo-merge.ts";

export const BITMAP_FLAGS = {
  "full closure": 0x1,
  "name-hash cache": 0x4,
  "lookup table": 0x10,
  "pseudo-merges": 0x20,
};
const KNOWN_FLAGS = Object.values(BITMAP_FLAGS).reduce((all, flag) => all | flag);
export const BITMAP_TYPES: readonly ObjectType[] = ["commit", "tree", "blob", "tag"];
export const ENTRIES = "entries";
export const LOOKUP_ROW_SIZE = 16;
const LARGEST_XOR_OFFSET = 160;
const NO_ROW = 0xffffffff;

/** What the pack or multi-pack-index that a bitmap belongs to can tell about it. */
export interface BitmapNames {
  /** By position in sorted order. In a chain, positions and bits count on from the layers below. */
  idAt: IdAt;
  idOfBit: IdAt;
  /** The position of the first object that is not in a layer below. */
  first: number;
  showChecksum: Show<string>;
}

export const NO_NAMES: BitmapNames = { idAt: NO_IDS, idOfBit: NO_IDS, first: 0, showChecksum: String };

export interface BitmapHeader {
  flags: number;
  entryCount: number;
  /** Of the pack or the multi-pack-index. */
  ownerChecksum: string;
}

export interface TypeBitmap {
  type: ObjectType;
  offset: number;
  ewah: Ewah;
  count: number;
  /** The position after its last bit. */
  end: number;
}

export interface BitmapEntry {
  offset: number;
  /** Of the commit, in sorted order. */
  position: number;
  /** The entry that this one is XORed with. */
  base: number | undefined;
  ewah: Ewah;
}

export interface LookupRow {
  position: number;
  offset: number;
  xorRow: number | undefined;
}

/** As much as could be read. */
export interface BitmapLayout {
  header?: BitmapHeader;
  types: TypeBitmap[];
  lookupAt?: number;
  nameHashesAt?: number;
}

export function readBitmap(reader: Reader, runs: RecordRuns, names: BitmapNames): BitmapLayout {
  const layout: BitmapLayout = { types: [] };
  reader.recover(() => {
    const header = readHeader(reader, names);
    layout.header = header;
    reader.heading(1, "Type bitmaps");
    for (const type of BITMAP_TYPES) {
      const { offset } = reader;
      reader.heading(2, `Which objects are ${type}s`);
      const ewah = readEwah(reader);
      layout.types.push({ type, offset, ewah, ...measureEwah(ewah) });
    }
    if (header.entryCount > 0) reader.heading(1, "Bitmaps of commits");
    runs.read(reader, ENTRIES, header.entryCount, (part, entry) => readBitmapEntry(part, entry, runs, names));
    readOptionalSections(reader, layout, header, runs, names);
    reader.heading(1, "Trailer");
    reader.checksum();
  });
  return layout;
}

function readHeader(reader: Reader, names: BitmapNames): BitmapHeader {
  reader.heading(1, "Header");
  reader.signature("BITM");
  const version = reader.u16("Version");
  if (version !== 1) reader.fail(`has version ${version}; the known version is 1`, 4);
  const flags = reader.u16("Flags", asFlags(BITMAP_FLAGS));
  if (!(flags & BITMAP_FLAGS["full closure"])) reader.problem("lacks the flag for full closure, which git requires", 6);
  const entryCount = reader.u32("Number of entries");
  const ownerChecksum = reader.objectId("Checksum of the pack or multi-pack-index", names.showChecksum);
  return { flags, entryCount, ownerChecksum };
}

export function readBitmapEntry(reader: Reader, entry: number, runs: RecordRuns, { idAt }: BitmapNames): BitmapEntry {
  const { offset } = reader;
  reader.heading(2, () => {
    const id = reader.remaining >= 4 ? idAt(reader.peek(4).readUInt32BE(0)) : undefined;
    return id ? [`Entry ${entry}: `, asObject(id)] : [`Entry ${entry}`];
  });
  const position = reader.u32("Position of the commit", asPosition(idAt));
  const distance = reader.u8("XOR offset", (value): Shown => {
    const at = runs.offsetOf(ENTRIES, entry - value);
    if (value === 0 || at === undefined) return value === 0 ? "0 (stored whole)" : String(value);
    return { text: `${value} (XOR with entry ${entry - value})`, link: { kind: "byte", offset: at } };
  });
  if (distance > Math.min(entry, LARGEST_XOR_OFFSET))
    reader.fail(`entry ${entry} is XORed with the one ${distance} before it, which is out of reach`, offset + 4);
  reader.u8("Entry flags", asFlags({ reuse: 1 }));
  return { offset, position, base: distance === 0 ? undefined : entry - distance, ewah: readEwah(reader) };
}

/** Git finds these from the end of the file. The number of objects is not stored, but each has one type. */
function readOptionalSections(
  reader: Reader,
  layout: BitmapLayout,
  { flags, entryCount }: BitmapHeader,
  runs: RecordRuns,
  names: BitmapNames,
): void {
  const hashCount = flags & BITMAP_FLAGS["name-hash cache"] ? objectCountOf(layout) : 0;
  const rowCount = flags & BITMAP_FLAGS["lookup table"] ? entryCount : 0;
  const tablesAt = reader.end - reader.hash.size - hashCount * 4 - rowCount * LOOKUP_ROW_SIZE;
  if (flags & BITMAP_FLAGS["pseudo-merges"]) {
    const start = pseudoMergesStart(reader, tablesAt);
    if (start === undefined) reader.fail("does not have the size of its pseudo-merges where they should end");
    skipUnknown(reader, start, flags);
    reader.within(tablesAt - start, "Pseudo-merges", () => readPseudoMerges(reader, runs, names.idOfBit));
  } else skipUnknown(reader, tablesAt, flags);
  if (rowCount > 0) {
    reader.heading(1, "Lookup table");
    const at = reader.offset;
    layout.lookupAt = reader.table(rowCount, LOOKUP_ROW_SIZE, "the lookup table", () => {
      readLookupRow(reader, at, names);
    });
  }
  if (hashCount > 0) {
    reader.heading(1, "Name-hash cache");
    layout.nameHashesAt = reader.table(hashCount, 4, "the name-hash cache", (row) => {
      reader.u32("Name hash", (value) => forObject(`0x${hex(value, 8)}`, names.idAt(names.first + row)));
    });
  }
}

export function objectCountOf({ types }: BitmapLayout): number {
  return types.reduce((sum, { count }) => sum + count, 0);
}

function skipUnknown(reader: Reader, end: number, flags: number): void {
  if (end <= reader.offset) return;
  if (flags & ~KNOWN_FLAGS) reader.heading(1, `Unknown extension, flag 0x${(flags & ~KNOWN_FLAGS).toString(16)}`);
  else reader.problem(`has ${grouped(end - reader.offset)} bytes that its flags and counts do not explain`);
  reader.seek(end);
}

export function readLookupRow(reader: Reader, tableAt: number, { idAt }: BitmapNames): LookupRow {
  const position = reader.u32("Position of the commit", asPosition(idAt));
  const offset = reader.u64("Offset of the entry", (value) => asOffset(Number(value)));
  const row = reader.u32("XOR row", (value) =>
    value === NO_ROW
      ? "none"
      : { text: String(value), link: { kind: "byte", offset: tableAt + value * LOOKUP_ROW_SIZE } },
  );
  return { position, offset, xorRow: row === NO_ROW ? undefined : row };
}
