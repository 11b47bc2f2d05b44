import { readEwah, setBits } from "../ewah.ts";
import { quotePath } from "../quoting.ts";
import { NUL, type Reader } from "../reader.ts";
import type { Note } from "../recording.ts";
import { calendarTime } from "../values.ts";
import type { EntryTable } from "./entry-table.ts";

const MOST_NAMED = 50;

/**
 * FSMN: when the file system monitor was last asked, and the entries that it does not vouch for. The bits of a split
 * index count the merged entries, which this file alone cannot name: `entries` is then absent.
 */
export function readFsMonitor(reader: Reader, entries: EntryTable | undefined): void {
  const version = reader.u32("Monitor version");
  if (version === 1) reader.u64("Time of the last query", asNanoseconds);
  else if (version === 2) reader.bytesUntil(NUL, "Token of the last query");
  else reader.fail(`has an FSMN extension of version ${version}; the known versions are 1 and 2`, reader.offset - 4);
  const size = reader.u32("Size of the bitmap");
  if (size !== reader.remaining)
    reader.problem(`gives ${size} bytes to an FSMN bitmap that has ${reader.remaining}`, reader.offset - 4);
  const start = reader.offset;
  reader.heading(2, "Entries that may have changed");
  const dirty = readEwah(reader);
  if (!entries) return;
  if (dirty.bitCount > entries.count)
    reader.fail(`has ${dirty.bitCount} bits in its FSMN bitmap, for ${entries.count} entries`, start);
  reader.notes(() => {
    const notes: Note[] = [];
    for (const bit of setBits(dirty, entries.count)) {
      if (notes.length === MOST_NAMED) return [...notes, ["and more"]];
      const text = quotePath(entries.pathAt(bit), false);
      notes.push([`Bit ${bit}: `, { text, link: { kind: "byte", offset: entries.offsetAt(bit) } }]);
    }
    return notes;
  });
}

function asNanoseconds(time: bigint): string {
  return `${time} (${calendarTime(Number(time / 1_000_000_000n))} UTC)`;
}
