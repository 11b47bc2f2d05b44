import { LRUCache } from "lru-cache";
import { readBundleHeader } from "../../formats/bundle.ts";
import { Reader } from "../../formats/reader.ts";
import { inFile, isDataError } from "../errors.ts";
import { isFile } from "../files.ts";
import type { BinaryFile } from "../git-file.ts";
import type { Job } from "../job.ts";
import { Pack, siblingOf } from "./pack.ts";
import { packOrder } from "./pack-order.ts";
import { type ScannedPack, scanPack } from "./pack-scan.ts";

const opened = new LRUCache<string, ScannedPack>({
  max: 8,
  maxSize: 256 * 1024 * 1024,
  sizeCalculation: ({ order }) => Math.min(order.count * (16 + order.pack.hash.size) + 4096, 256 * 1024 * 1024),
});

/** Any pack, in a repository, a bundle or neither, with its entries in order: by its idx, or without a sound one by a scan. */
export async function openPackFile({ path, hash, source, format }: BinaryFile, job: Job): Promise<ScannedPack> {
  const hasIdx = format === "pack" && isFile(siblingOf(path, "idx"));
  const known = opened.get(path);
  const pack = known?.order.pack;
  if (known && pack?.hash === hash && pack.isCurrent() && hasIdx === (pack.idxSource !== undefined)) return known;
  const errors: Error[] = [];
  let made: ScannedPack | undefined;
  try {
    const indexed = hasIdx ? Pack.open(path, hash) : undefined;
    if (indexed?.mismatch) errors.push(indexed.mismatch);
    else if (indexed) made = { order: await packOrder(indexed, job), errors, missingBases: [] };
  } catch (error) {
    if (!isDataError(error)) throw error;
    errors.push(error);
  }
  if (!made) {
    const start = format === "bundle" ? inFile(path, () => readBundleHeader(new Reader(source, hash))).packAt : 0;
    made = await scanPack(source, start, hash, job);
    made.errors.unshift(...errors);
  }
  opened.set(path, made);
  return made;
}
