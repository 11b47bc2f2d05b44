import { LRUCache } from "lru-cache";
import { DamageError, isDataError, orError } from "../errors.ts";
import { isFile } from "../files.ts";
import type { BinaryFile } from "../git-file.ts";
import type { Job } from "../job.ts";
import { Pack, siblingOf } from "./pack.ts";
import { type PackOrder, packOrder } from "./pack-order.ts";

const opened = new LRUCache<string, Pack>({ max: 8 });

/** Any pack file, in a repository or not, with its entries in order. */
export async function openPackFile(
  { path, hash }: BinaryFile,
  job: Job,
): Promise<{ order?: PackOrder; errors: Error[] }> {
  if (!isFile(siblingOf(path, "idx"))) return { errors: [new DamageError(path, "has no idx beside it")] };
  const known = opened.get(path);
  const pack = known?.hash === hash && known.isCurrent() ? known : orError(() => Pack.open(path, hash));
  if (pack instanceof Error) return { errors: [pack] };
  opened.set(path, pack);
  const { mismatch } = pack;
  try {
    return { order: await packOrder(pack, job), errors: mismatch ? [mismatch] : [] };
  } catch (error) {
    if (isDataError(error)) return { errors: [error] };
    throw error;
  }
}
