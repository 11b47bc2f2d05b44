import { type Ewah, readEwah } from "../ewah.ts";
import { Reader } from "../reader.ts";
import type { Shown } from "../recording.ts";
import { grouped } from "../text.ts";
import { asOffset } from "../values.ts";
import type { RecordRuns } from "./bitmap-records.ts";
import { asPosition, type IdAt } from "./positions.ts";

export const PSEUDO_MERGES = "pseudo-merges";
const METADATA_SIZE = 24;
/** In the lookup table, an offset with this bit leads to a list of offsets. */
const EXTENDED = 1n << 63n;
const EARLY_LISTS =
  "The offsets of these lists, in the table before them, are too low. Git 2.53 writes them so: 4 bytes short for each commit.";

/** A group of commits, with all that is reachable from any of them. */
export interface PseudoMerge {
  commits: Ewah;
  objects: Ewah;
}

export function readPseudoMerge(reader: Reader): PseudoMerge {
  reader.heading(3, "Its commits");
  const commits = readEwah(reader);
  reader.heading(3, "The objects that they reach");
  return { commits, objects: readEwah(reader) };
}

/** The section is found from its end, where its size is. Nothing if that size does not fit after the reader. */
export function pseudoMergesStart(reader: Reader, end: number): number | undefined {
  if (end - reader.offset < METADATA_SIZE) return undefined;
  const size = Number(reader.source.read(end - 8, 8).readBigUInt64BE(0));
  return size >= METADATA_SIZE && size <= end - reader.offset ? end - size : undefined;
}

function readMetadata(reader: Reader, start: number): { count: number; commitCount: number; tableAt: number } {
  reader.heading(1, "Pseudo-merge metadata");
  const count = reader.u32("Number of pseudo-merges");
  const commitCount = reader.u32("Number of commits in pseudo-merges");
  const distance = reader.u64("Distance to the commits' table", (value) => ({
    text: String(value),
    link: { kind: "byte", offset: start + Number(value) },
  }));
  reader.u64("Size of the pseudo-merge section");
  return { count, commitCount, tableAt: start + distance };
}

/** Reads up to `reader.end`, which is the end of the section. */
export function readPseudoMerges(reader: Reader, runs: RecordRuns, idOfBit: IdAt): void {
  const start = reader.offset;
  const metadataAt = reader.end - METADATA_SIZE;
  const { count, commitCount, tableAt } = readMetadata(new Reader(reader.source, reader.hash).seek(metadataAt), start);
  const positionsAt = metadataAt - count * 8;
  const listsAt = tableAt + commitCount * 12;
  if (listsAt > positionsAt)
    reader.fail("counts more pseudo-merges or commits than their section has room for", metadataAt);
  const readOffset = (part: Reader) => part.u64("Offset of the pseudo-merge", asMergeOffset);

  reader.heading(1, "Pseudo-merges");
  reader.within(tableAt - start, "Pseudo-merges", () => {
    runs.read(reader, PSEUDO_MERGES, count, (part, position) => {
      part.heading(2, () => [`Pseudo-merge ${position}`]);
      readPseudoMerge(part);
    });
    if (reader.remaining > 0) reader.fail(`has ${grouped(reader.remaining)} bytes after its last pseudo-merge`);
  });

  reader.heading(1, "The pseudo-merge of each commit");
  reader.table(commitCount, 12, "the table of commits in pseudo-merges", () => {
    reader.u32("Bit of the commit", asPosition(idOfBit));
    readOffset(reader);
  });

  if (reader.offset < positionsAt) reader.heading(1, "Lists for commits in several pseudo-merges");
  reader.within(positionsAt - reader.offset, "Lists of pseudo-merges", () => {
    while (reader.remaining > 0) {
      const at = reader.offset;
      const length = reader.u32("Length of the list", (value) => `${value} (the list at ${at})`);
      reader.table(length, 8, "a list of pseudo-merges", () => readOffset(reader));
    }
  });

  reader.notes(() => (pointsBeforeLists(reader, tableAt, listsAt) ? [[EARLY_LISTS]] : []));

  reader.heading(1, "Where each pseudo-merge starts");
  reader.table(count, 8, "the table of pseudo-merges", (row) => {
    const at = reader.offset;
    const stored = readOffset(reader);
    const actual = runs.offsetOf(PSEUDO_MERGES, row) ?? stored;
    if (stored !== actual) reader.problem(`puts pseudo-merge ${row} at byte ${stored}, but it starts at ${actual}`, at);
  });
  readMetadata(reader, start);
}

function pointsBeforeLists({ source }: Reader, tableAt: number, listsAt: number): boolean {
  const table = source.read(tableAt, listsAt - tableAt);
  for (let at = 4; at < table.length; at += 12) {
    const stored = table.readBigUInt64BE(at);
    if (stored >= EXTENDED) return stored - EXTENDED === BigInt(listsAt - table.length / 3);
  }
  return false;
}

function asMergeOffset(stored: bigint): Shown | undefined {
  if (stored < EXTENDED) return asOffset(Number(stored));
  const offset = Number(stored - EXTENDED);
  return { text: `several, listed at ${offset}`, link: { kind: "byte", offset } };
}
