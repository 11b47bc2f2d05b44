import { inflateSync, type Zlib } from "node:zlib";
import type { PackEntry } from "../../formats/pack/entry.ts";
import { FormatError } from "../../formats/problem.ts";
import type { ByteSource } from "../../formats/source.ts";
import { grouped } from "../../formats/text.ts";
import { inflateChunks, wrongSize } from "../../formats/zlib.ts";

declare module "zlib" {
  /** Node's types leave out what `info` does. */
  function inflateSync(input: Buffer, options: ZlibOptions & { info: true }): { buffer: Buffer; engine: Zlib };
}

/** The quick way, from all of an entry's bytes. It gives nothing for a faulty entry: `streamEntry` says what is wrong. */
export function inflateEntry(stored: Buffer, { offset, dataAt, size }: PackEntry): Buffer | undefined {
  const input = stored.subarray(dataAt - offset);
  try {
    const options = { info: true, chunkSize: Math.max(size + 1, 64), maxOutputLength: size + 1 } as const;
    const { buffer, engine } = inflateSync(input, options);
    return buffer.length === size && engine.bytesWritten === input.length ? buffer : undefined;
  } catch {
    return undefined;
  }
}

/** Inflates an entry piece by piece. It must have the size that its header gives, and stop exactly at `end`. */
export function streamEntry(
  source: ByteSource,
  { dataAt, size }: PackEntry,
  end: number,
  take: (chunk: Buffer, at: number) => void,
): void {
  const chunks = inflateChunks(source, dataAt, size + 1);
  let total = 0;
  let step = chunks.next();
  for (; !step.done && total + step.value.length <= size; step = chunks.next()) {
    take(step.value, total);
    total += step.value.length;
  }
  if (!step.done || total !== size) throw wrongSize(dataAt, size);
  const stop = dataAt + step.value;
  if (stop === end) return;
  throw new FormatError(stop, `has compressed data that ends at byte ${grouped(stop)}, not at byte ${grouped(end)}`);
}
