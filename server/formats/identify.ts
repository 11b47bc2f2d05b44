import { readFanOut } from "./fan-out.ts";
import { HASH_ALGORITHMS, type HashAlgorithm, SHA1, SHA256 } from "./hash.ts";
import { hashNumbered } from "./hash-id.ts";
import { INDEX_SIGNATURE, IndexFile } from "./index/index-file.ts";
import { idIn, parseHeaders } from "./object/headers.ts";
import { peekLooseHeader } from "./object/loose.ts";
import { Tree } from "./object/tree.ts";
import { IDX_SIGNATURE, readIdx } from "./pack/idx.ts";
import { PACK_SIGNATURE } from "./pack/pack.ts";
import { REV_SIGNATURE } from "./pack/rev.ts";
import { attempt } from "./problem.ts";
import { hashOfStart, Reader } from "./reader.ts";
import type { ByteSource } from "./source.ts";
import { inflateStart, isZlibHeader } from "./zlib.ts";

export type BinaryFormat =
  "index" | "pack" | "idx" | "rev" | "mtimes" | "bitmap" | "midx" | "commit-graph" | "bundle" | "reftable" | "loose";

const SIGNATURES: Record<string, BinaryFormat> = {
  [INDEX_SIGNATURE]: "index",
  [PACK_SIGNATURE]: "pack",
  [IDX_SIGNATURE]: "idx",
  [REV_SIGNATURE]: "rev",
  MTME: "mtimes",
  BITM: "bitmap",
  MIDX: "midx",
  CGPH: "commit-graph",
  REFT: "reftable",
};

/** Which of git's binary formats these bytes are in, going by the bytes alone. */
export function identify(source: ByteSource): BinaryFormat | undefined {
  const start = source.read(0, 32);
  const text = start.toString("latin1");
  // A version number follows each signature. Its first byte is below any in a text such as "PACKAGE=".
  const signed = SIGNATURES[text.slice(0, 4)];
  if (signed && text.charCodeAt(4) < 9) return signed;
  if (/^# v\d+ git bundle\n/.test(text)) return "bundle";
  if (isZlibHeader(start) && attempt(() => peekLooseHeader(source))) return "loose";
  return isVersion1Idx(source) ? "idx" : undefined;
}

/** Version 1 has no signature, but its size follows from its fan-out. */
function isVersion1Idx(source: ByteSource): boolean {
  const count = source.size > 1024 ? attempt(() => readFanOut(new Reader(source, SHA1)))?.at(-1) : undefined;
  return (
    Boolean(count) && HASH_ALGORITHMS.some(({ size }) => source.size === 1024 + (count ?? 0) * (4 + size) + 2 * size)
  );
}

const LARGEST_HASHED_TO_GUESS = 64 * 1024 * 1024;

/** The hash width of a file whose repository is not known. Nothing if the file does not tell. */
export function guessHash(format: BinaryFormat, source: ByteSource): HashAlgorithm | undefined {
  switch (format) {
    case "rev":
    case "mtimes":
      return hashNumbered(source.read(11, 1)[0]);
    case "midx":
    case "commit-graph":
      return hashNumbered(source.read(5, 1)[0]);
    case "reftable":
      return source.read(4, 1)[0] === 2 && source.read(24, 4).toString() === "s256" ? SHA256 : SHA1;
    case "bundle":
      return /^.*\n(@.*\n)*@object-format=sha256\n/.test(source.read(0, 4096).toString("latin1")) ? SHA256 : SHA1;
    case "idx":
      return HASH_ALGORITHMS.find((hash) => attempt(() => readIdx(new Reader(source, hash))));
    case "index":
      return byChecksum(source) ?? byIndexLayout(source.read(0, LARGEST_HASHED_TO_GUESS));
    case "pack":
    case "bitmap":
      return byChecksum(source);
    case "loose":
      return byObjectContent(source);
  }
}

function byChecksum(source: ByteSource): HashAlgorithm | undefined {
  if (source.size > LARGEST_HASHED_TO_GUESS) return undefined;
  return HASH_ALGORITHMS.find((hash) => {
    const length = source.size - hash.size;
    return length > 0 && hashOfStart(source, length, hash) === source.read(length, hash.size).toString("hex");
  });
}

/** With the checksum skipped or wrong: the width with which reading gets furthest. */
function byIndexLayout(bytes: Buffer): HashAlgorithm | undefined {
  const reach = HASH_ALGORITHMS.map((hash) => new IndexFile(bytes, hash).problems[0]?.offset ?? Infinity);
  return HASH_ALGORITHMS[reach.indexOf(Math.max(...reach))];
}

/** A commit or a tag starts with an id in hex, and a tree parses with only one width. A blob does not tell. */
function byObjectContent(source: ByteSource): HashAlgorithm | undefined {
  const header = attempt(() => peekLooseHeader(source));
  if (!header || header.type === "blob") return undefined;
  const content = inflateStart(source, 0, 64 * 1024).content.subarray(header.contentAt);
  return HASH_ALGORITHMS.find((hash) => {
    if (header.type !== "tree") return idIn(parseHeaders(content).headers[0]?.value, hash);
    const tree = new Tree(content, hash);
    return (content.length < header.size || !tree.problem) && attempt(() => [...tree.entries()]);
  });
}
