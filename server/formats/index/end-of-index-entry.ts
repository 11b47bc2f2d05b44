import { digest } from "../hash.ts";
import type { Reader } from "../reader.ts";
import { grouped } from "../text.ts";
import { asOffset } from "../values.ts";

/** EOIE: where the entries end, and a hash of the signature and size of each extension, which start at `earlier`. */
export function readEndOfIndexEntry(reader: Reader, entriesEnd: number, earlier: number[]): void {
  const start = reader.offset;
  const end = reader.u32("End of the entries", asOffset);
  if (end !== entriesEnd)
    reader.problem(`says that its entries end at byte ${grouped(end)}, but they end at ${grouped(entriesEnd)}`, start);
  const actual = digest(reader.hash, Buffer.concat(earlier.map((offset) => reader.source.read(offset, 8))));
  const stored = reader.objectId(
    "Hash of the extensions",
    (hash) => `${hash} (${hash === actual ? "correct" : "wrong"})`,
  );
  if (stored !== actual) reader.problem("has an EOIE hash that does not match the extensions before it", start + 4);
}
