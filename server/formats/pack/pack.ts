import { isNullId, type ObjectId } from "../hash.ts";
import type { Reader, Records } from "../reader.ts";
import { grouped } from "../text.ts";
import { asObject } from "../values.ts";
import { readEntry } from "./entry.ts";

export const PACK_SIGNATURE = "PACK";

export interface PackHeader {
  version: number;
  count: number;
}

/** A pack's entries in the order of the file. The pack itself says neither where they start nor what their ids are. */
export interface PackEntries extends Records {
  idAt(position: number): ObjectId | undefined;
}

export function readPackHeader(reader: Reader): PackHeader {
  reader.signature(PACK_SIGNATURE);
  const version = reader.u32("Version");
  if (version !== 2 && version !== 3)
    reader.fail(`has version ${version}; the known versions are 2 and 3`, reader.offset - 4);
  return { version, count: reader.u32("Number of objects") };
}

export function readPack(reader: Reader, entries: PackEntries): void {
  const from = reader.offset;
  reader.heading(1, "Header");
  const { count } = readPackHeader(reader);
  reader.records(entries, (position) => {
    reader.heading(1, () => {
      const title = `Entry ${grouped(position + 1)} of ${grouped(count)}, at offset ${reader.offset}`;
      const id = entries.idAt(position);
      return id && !isNullId(id) ? [`${title}: `, asObject(id)] : [title];
    });
    readEntry(reader, entries.offsetAt(position + 1));
  });
  if (entries.count !== count) return;
  reader.heading(1, "Trailer");
  reader.checksum("Checksum", { from });
}
