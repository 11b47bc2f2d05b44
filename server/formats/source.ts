import { endianness } from "node:os";

/** Bytes that can be read by position, so that a decoder need not know whether they are in memory or in a file. */
export interface ByteSource {
  readonly size: number;
  /** Fewer than `length` bytes come back only at the end. The result may be shared: never write to it. */
  read(offset: number, length: number): Buffer;
}

export function bufferSource(buffer: Buffer): ByteSource {
  return { size: buffer.length, read: (offset, length) => buffer.subarray(offset, offset + length) };
}

/** The first of `count` positions for which `isReached` holds, or `count`. It must hold for all later ones too. */
export function firstWhere(count: number, isReached: (position: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isReached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A table of big-endian 32-bit numbers. Swapping all their bytes at once is several times quicker than reading each. */
export function readUint32Table(source: ByteSource, offset: number, count: number): Uint32Array {
  const table = new Uint32Array(count);
  const bytes = Buffer.from(table.buffer);
  bytes.set(source.read(offset, count * 4));
  if (endianness() === "LE") bytes.swap32();
  return table;
}
