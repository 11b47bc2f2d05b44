import { SHA1 } from "../hash.ts";
import { attempt, FormatError } from "../problem.ts";
import { NUL, Reader } from "../reader.ts";
import { type ByteSource, bufferSource } from "../source.ts";
import { inflateChunks, inflateStart, readZlibStream } from "../zlib.ts";
import { type ObjectHeader, readObjectHeader } from "./object.ts";

const LONGEST_HEADER = 32;
/** A larger file is taken to end where its stream ends, since only inflating all of it could tell. */
const LARGEST_MEASURED_FILE = 64 * 1024;

export interface LooseHeader extends ObjectHeader {
  /** Where the content starts in the inflated bytes. */
  contentAt: number;
}

/** A loose object is one zlib stream of `type size\0content`. This inflates only the header. */
export function peekLooseHeader(source: ByteSource): LooseHeader {
  if (source.size === 0) throw new FormatError(0, "is empty");
  const { content, error } = inflateStart(source, 0, LONGEST_HEADER);
  if (!content.includes(NUL)) throw error ?? new FormatError(0, "inflates to something that has no object header");
  const reader = new Reader(bufferSource(content), SHA1);
  return { ...readObjectHeader(reader), contentAt: reader.offset };
}

export function readLooseObject(reader: Reader): void {
  const { source } = reader;
  if (source.size === 0) reader.fail("is empty");
  const measured = source.size <= LARGEST_MEASURED_FILE ? attempt(() => streamLength(source)) : undefined;
  reader.heading(1, "zlib stream");
  readZlibStream(reader, measured ?? source.size, { kind: "loose" });
  if (reader.remaining > 0) reader.fail("has bytes after the end of its zlib stream");
}

function streamLength(source: ByteSource): number {
  const chunks = inflateChunks(source, 0, 16 * 1024);
  for (;;) {
    const step = chunks.next();
    if (step.done) return step.value;
  }
}
