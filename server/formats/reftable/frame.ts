import { crc32 } from "node:zlib";
import { type HashAlgorithm, SHA1, SHA256 } from "../hash.ts";
import type { Reader } from "../reader.ts";
import type { Shown } from "../recording.ts";
import { grouped } from "../text.ts";
import { asOffset, asText, hex } from "../values.ts";

const SIGNATURE = "REFT";
const HASH_IDS: Record<string, HashAlgorithm> = { sha1: SHA1, s256: SHA256 };
/** What the footer adds to its copy of the header: five positions and a CRC. */
const FOOTER_EXTRA = 44;

export interface Header {
  version: number;
  /** 0 if the blocks are not aligned. */
  blockSize: number;
  minUpdateIndex: number;
  maxUpdateIndex: number;
  /** Its own length in bytes. */
  size: number;
}

/** A position of 0 means that the part is absent. */
export interface Footer {
  refIndexAt: number;
  objAt: number;
  objIdLength: number;
  objIndexAt: number;
  logAt: number;
  logIndexAt: number;
}

export function readHeader(reader: Reader): Header {
  const start = reader.offset;
  reader.signature(SIGNATURE);
  const version = reader.u8("Version");
  if (version !== 1 && version !== 2) reader.fail(`has version ${version}; the known versions are 1 and 2`, start + 4);
  const blockSize = reader.u24("Block size", (size) => (size === 0 ? "0 (blocks are not aligned)" : String(size)));
  const minUpdateIndex = reader.u64("Lowest update index");
  const maxUpdateIndex = reader.u64("Highest update index");
  const id = version === 1 ? Buffer.from("sha1") : reader.bytes(4, "Hash id", asText);
  const hash = HASH_IDS[id.toString("latin1")];
  if (!hash) reader.fail(`names the hash function ${asText(id)}, which is not known`, reader.offset - 4);
  if (hash !== reader.hash) reader.fail(`holds ${hash.title} ids, not ${reader.hash.title} ones`, start + 4);
  return { version, blockSize, minUpdateIndex, maxUpdateIndex, size: reader.offset - start };
}

/** Where the footer starts, if the file ends in something that starts as one does. */
export function findFooter({ source }: Reader, header: Header): number | undefined {
  const start = source.size - header.size - FOOTER_EXTRA;
  return start >= header.size && source.read(start, 4).toString("latin1") === SIGNATURE ? start : undefined;
}

export function readFooter(reader: Reader, header: Header): Footer {
  const { source, offset: start } = reader;
  if (!source.read(start, header.size).equals(source.read(0, header.size)))
    reader.fail("has a footer that does not start with a copy of its header");
  readHeader(reader);
  const position = (name: string) => reader.u64(name, (value) => asPosition(Number(value)));
  const refIndexAt = position("Position of the ref index");
  const obj = reader.u64("Position of the object blocks, and id length", (value) =>
    value >> 5n === 0n
      ? asPosition(0)
      : { text: `${value >> 5n}, ids of ${value & 31n} bytes`, link: { kind: "byte", offset: Number(value >> 5n) } },
  );
  const footer = {
    refIndexAt,
    objAt: Math.floor(obj / 32),
    objIdLength: obj % 32,
    objIndexAt: position("Position of the object index"),
    logAt: position("Position of the log blocks"),
    logIndexAt: position("Position of the log index"),
  };
  const crcAt = reader.offset;
  const actual = crc32(source.read(start, crcAt - start));
  const stored = reader.u32("CRC32", (value) => `${hex(value, 8)} (${value === actual ? "correct" : "wrong"})`);
  if (stored !== actual)
    reader.fail(`has a footer whose CRC32 is ${hex(stored, 8)}, but whose content gives ${hex(actual, 8)}`, crcAt);
  const furthest = Math.max(refIndexAt, footer.objAt, footer.objIndexAt, footer.logAt, footer.logIndexAt);
  if (furthest >= start) reader.fail(`has a footer that names byte ${grouped(furthest)}, past the last block`, start);
  if (footer.objAt > 0 && footer.objIdLength === 0) reader.fail("has object blocks, but ids of no length", start);
  return footer;
}

function asPosition(offset: number): Shown {
  return offset === 0 ? "0 (none)" : asOffset(offset);
}
