import { inflateSync } from "node:zlib";
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from "pako";
import { checkFitsInMemory } from "./limits.ts";
import { FormatError } from "./problem.ts";
import type { Reader } from "./reader.ts";
import type { Compressed } from "./recording.ts";
import type { ByteSource } from "./source.ts";
import { grouped } from "./text.ts";

/** Deflate cannot shrink data further than this. */
export const BEST_RATIO = 1032;
const LARGEST_CHUNK = 256 * 1024;

/** Inflates a whole stream that should give `size` bytes. */
export function inflateExactly(source: ByteSource, offset: number, size: number): Buffer {
  if (size > (source.size - offset) * BEST_RATIO) throw wrongSize(offset, size);
  checkFitsInMemory(size, "the object");
  let content: Buffer;
  try {
    // The stream's length is not stored. This is enough for any that zlib writes; others take the slow way.
    const input = source.read(offset, size + (size >>> 3) + 64);
    content = inflateSync(input, { chunkSize: Math.max(size + 1, 64), maxOutputLength: size + 1 });
  } catch {
    const part = inflateStart(source, offset, size + 1);
    if (part.error) throw part.error;
    content = part.content;
  }
  if (content.length !== size) throw wrongSize(offset, size);
  return content;
}

export function wrongSize(offset: number, size: number): FormatError {
  return new FormatError(
    offset,
    `has compressed data that does not inflate to the ${grouped(size)} bytes that its header gives`,
  );
}

/** The first `length` bytes that a stream inflates to, or those before its end or its fault. */
export function inflateStart(
  source: ByteSource,
  offset: number,
  length: number,
): { content: Buffer; error?: FormatError } {
  const chunks: Buffer[] = [];
  let total = 0;
  try {
    for (const chunk of inflateChunks(source, offset, length)) {
      chunks.push(chunk);
      total += chunk.length;
      if (total >= length) break;
    }
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { content: Buffer.concat(chunks), error };
  }
  return { content: Buffer.concat(chunks, Math.min(total, length)) };
}

/** Setting up a stream costs more than inflating a header, so the last one is used again. */
let spareStream: ZStream | undefined;

function takeStream(): ZStream {
  const stream = spareStream ?? new ZStream();
  if (spareStream) zlibInflateReset(stream);
  else zlibInflateInit2(stream, 15);
  spareStream = undefined;
  stream.avail_in = 0;
  return stream;
}

/** Inflates piece by piece, and returns the stream's length. A fault is thrown after all the bytes before it. */
export function* inflateChunks(
  source: ByteSource,
  offset: number,
  chunkSize = LARGEST_CHUNK,
): Generator<Buffer, number> {
  const stream = takeStream();
  const size = Math.max(1, Math.min(chunkSize, LARGEST_CHUNK));
  try {
    for (;;) {
      const output = Buffer.allocUnsafe(size);
      stream.output = output;
      stream.next_out = 0;
      stream.avail_out = size;
      const status = fillOutput(stream, source, offset);
      if (stream.next_out > 0) yield output.subarray(0, stream.next_out);
      if (status === Z_STREAM_END) return stream.total_in;
      if (status === Z_BUF_ERROR) {
        throw new FormatError(source.size, `ends at byte ${grouped(source.size)}, inside compressed data`);
      }
      if (status !== Z_OK) {
        const at = offset + stream.total_in;
        throw new FormatError(
          at,
          `has damaged compressed data near byte ${grouped(at)} (${stream.msg || "it needs a dictionary"})`,
        );
      }
    }
  } finally {
    spareStream = stream;
  }
}

function fillOutput(stream: ZStream, source: ByteSource, offset: number): number {
  let status: number = Z_OK;
  while (status === Z_OK && stream.avail_out > 0) {
    if (stream.avail_in === 0) {
      stream.input = source.read(offset + stream.total_in, Math.min(stream.avail_out + 256, 64 * 1024));
      stream.next_in = 0;
      stream.avail_in = stream.input.length;
    }
    status = zlibInflate(stream, Z_NO_FLUSH);
  }
  return status;
}

/** Deflate, a window of at most 32 KiB, and a check that makes the two bytes a multiple of 31. */
export function isZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes.readUInt8(0) & 0x8f) === 0x08 && bytes.readUInt16BE(0) % 31 === 0;
}

const LEVELS = ["fastest", "fast", "default", "best"];

/** The three parts of a zlib stream (RFC 1950) that is `length` bytes long. */
export function readZlibStream(reader: Reader, length: number, holds: Compressed["holds"]): void {
  const streamAt = reader.offset;
  if (length < 8) reader.fail(`has ${Math.max(length, 0)} bytes of compressed data, too few for a zlib stream`);
  reader.u16("zlib header", (header) => {
    const method = ((header >> 8) & 0x0f) === 8 ? "deflate" : "unknown method";
    return `${method}, window of ${grouped(2 ** ((header >> 12) + 8))} bytes, ${LEVELS[(header >> 6) & 3]} compression`;
  });
  reader.skip(length - 6, "Compressed data", (size) => `${grouped(size)} bytes`);
  reader.bytes(4, "Adler-32 checksum");
  if (reader.recording?.touches(reader.offset)) {
    reader.recording.marks.push({ kind: "compressed", offset: reader.offset, streamAt, holds });
  }
}
