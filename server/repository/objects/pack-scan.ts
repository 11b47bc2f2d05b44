import { createHash } from "node:crypto";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { encodeObjectHeader, hashObject, type ObjectType } from "../../formats/object/object.ts";
import { type DeltaEntry, entryAt, isDelta, type PackEntry } from "../../formats/pack/entry.ts";
import { Idx } from "../../formats/pack/idx.ts";
import { readPackHeader } from "../../formats/pack/pack.ts";
import { Reader } from "../../formats/reader.ts";
import { bufferSource } from "../../formats/source.ts";
import { inflateChunks, inflateExactly, wrongSize } from "../../formats/zlib.ts";
import { inFile, isDataError, naming, orError } from "../errors.ts";
import type { FileSource } from "../file-source.ts";
import type { Job } from "../job.ts";
import { applyEntry, Pack } from "./pack.ts";
import { PackOrder } from "./pack-order.ts";

export interface ScannedPack {
  order: PackOrder;
  errors: Error[];
  /** What a thin pack leaves for its receiver to supply. */
  missingBases: ObjectId[];
}

/** Works out what an idx would say, as `git index-pack` does. The pack starts at `start`, as in a bundle. */
export async function scanPack(source: FileSource, start: number, hash: HashAlgorithm, job: Job): Promise<ScannedPack> {
  const entries: PackEntry[] = [];
  const ids = new Map<PackEntry, ObjectId>();
  const errors: Error[] = [];
  const reader = new Reader(source, hash).seek(start);
  let end = start;
  try {
    const { count } = readPackHeader(reader);
    // Nothing says where an entry ends, so each is inflated to find the next.
    for (end = reader.offset; entries.length < count; ) {
      const entry = entryAt(source, end, hash);
      const state = isDelta(entry)
        ? undefined
        : createHash(hash.name).update(encodeObjectHeader({ type: entry.kind, size: entry.size }));
      const chunks = inflateChunks(source, entry.dataAt, entry.size + 1);
      let size = 0;
      let step = chunks.next();
      for (; !step.done && size <= entry.size; step = chunks.next()) {
        state?.update(step.value);
        size += step.value.length;
        if (job.isDue) await job.pause("Reading a pack that has no idx", end, source.size);
      }
      if (!step.done || size !== entry.size) throw wrongSize(entry.dataAt, entry.size);
      if (state) ids.set(entry, state.digest("hex"));
      entries.push(entry);
      end = entry.dataAt + step.value;
    }
  } catch (error) {
    const named = naming(source.path, error);
    if (!isDataError(named)) throw named;
    errors.push(named);
  }
  const missingBases = await nameDeltas(source, hash, entries, ids, errors, job);
  const { idx, positions } = idxFor(
    entries.map((entry) => ({ offset: entry.offset, id: ids.get(entry) ?? "0".repeat(hash.size * 2) })),
    hash,
  );
  const offsets = Float64Array.from(entries, ({ offset }) => offset);
  return {
    order: new PackOrder(new Pack(source, idx, undefined, hash), positions, offsets, end),
    errors,
    missingBases,
  };
}

/** Builds each delta from its base, to learn its id. Gives the bases that never turned up. */
async function nameDeltas(
  source: FileSource,
  hash: HashAlgorithm,
  entries: PackEntry[],
  ids: Map<PackEntry, ObjectId>,
  errors: Error[],
  job: Job,
): Promise<ObjectId[]> {
  const waiting = new Map<number | ObjectId, DeltaEntry[]>();
  for (const delta of entries.filter(isDelta)) {
    const base = delta.kind === "ofs-delta" ? delta.baseOffset : delta.baseId;
    if (!waiting.get(base)?.push(delta)) waiting.set(base, [delta]);
  }
  const takeDeltasOn = (base: PackEntry) =>
    [base.offset, ids.get(base) ?? ""].flatMap((key) => {
      const deltas = waiting.get(key) ?? [];
      waiting.delete(key);
      return deltas;
    });
  for (const root of entries) {
    if (isDelta(root)) continue;
    const type: ObjectType = root.kind;
    const pending: { delta: DeltaEntry; base: Buffer | undefined }[] = takeDeltasOn(root).map((delta) => ({
      delta,
      base: undefined,
    }));
    let rootContent: Buffer | undefined;
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { delta, base } = next;
      const content = orError(() =>
        inFile(source.path, () => {
          rootContent ??= inflateExactly(source, root.dataAt, root.size);
          return applyEntry(base ?? rootContent, inflateExactly(source, delta.dataAt, delta.size), delta);
        }),
      );
      if (content instanceof Error) errors.push(content);
      else {
        ids.set(delta, hashObject(hash, { type, content }));
        for (const further of takeDeltasOn(delta)) pending.push({ delta: further, base: content });
      }
      if (job.isDue) await job.pause("Resolving deltas", ids.size, entries.length);
    }
  }
  return [...waiting.keys()].filter((base) => typeof base === "string");
}

/** An idx of version 2, in memory, with every offset in the table of large ones. */
function idxFor(rows: { offset: number; id: ObjectId }[], hash: HashAlgorithm): { idx: Idx; positions: Uint32Array } {
  const sorted = rows.map((row, entry) => ({ ...row, entry })).sort((a, b) => (a.id < b.id ? -1 : Number(a.id > b.id)));
  const idsAt = 8 + 1024;
  const offsetsAt = idsAt + rows.length * (hash.size + 4);
  const largeAt = offsetsAt + rows.length * 4;
  const bytes = Buffer.alloc(largeAt + Math.max(0, rows.length - 1) * 8 + 2 * hash.size);
  const positions = new Uint32Array(rows.length);
  bytes.write("\xfftOc\0\0\0\x02", "latin1");
  const counts = new Uint32Array(256);
  for (const [position, { id, offset, entry }] of sorted.entries()) {
    positions[entry] = position;
    counts.fill(position + 1, Number.parseInt(id.slice(0, 2), 16));
    bytes.write(id, idsAt + position * hash.size, "hex");
    bytes.writeUInt32BE(entry === 0 ? offset : 0x80000000 + entry - 1, offsetsAt + position * 4);
    if (entry > 0) bytes.writeBigUInt64BE(BigInt(offset), largeAt + (entry - 1) * 8);
  }
  for (const [byte, count] of counts.entries()) bytes.writeUInt32BE(count, 8 + byte * 4);
  return { idx: new Idx(bufferSource(bytes), hash), positions };
}
