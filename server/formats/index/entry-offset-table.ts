import type { Reader } from "../reader.ts";
import { grouped } from "../text.ts";
import { asOffset } from "../values.ts";
import type { EntryTable } from "./entry-table.ts";

/** IEOT: the entries cut into blocks, so that a thread can read each. */
export function readEntryOffsetTable(reader: Reader, entries: EntryTable): void {
  const start = reader.offset;
  const version = reader.u32("Offset table version");
  if (version !== 1) reader.fail(`has an IEOT extension of version ${version}; the known version is 1`, start);
  let position = 0;
  let isSound = true;
  while (reader.remaining > 0) {
    const first = grouped(position + 1);
    reader.heading(2, `Block from entry ${first}`);
    const offset = reader.u32("Offset of the block", asOffset);
    // Every block after a wrong count is off too, so only the first fault is told.
    if (isSound && offset !== entries.offsetAt(position)) {
      reader.problem(`has a block at byte ${grouped(offset)}, where entry ${first} does not start`, reader.offset - 4);
      isSound = false;
    }
    position += reader.u32("Entries in the block");
  }
  if (isSound && position !== entries.count)
    reader.fail(`has ${grouped(position)} entries in its IEOT blocks, not ${grouped(entries.count)}`, start);
}
