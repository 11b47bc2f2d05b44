import { join } from "node:path";
import type { ObjectId } from "../../formats/hash.ts";
import { IndexFile } from "../../formats/index/index-file.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import { ifSound, orError } from "../errors.ts";
import { listFolder, readFile, statOf } from "../files.ts";
import { identityOf, nextTurn, stampOf } from "../freshness.ts";
import { Index } from "../index.ts";
import type { Job } from "../job.ts";
import { FIRST_BYTES } from "../objects/enumeration.ts";
import type { Pack } from "../objects/pack.ts";
import { type Operation, operationsOf } from "../operations.ts";
import type { RefList, StoredRef } from "../refs/store.ts";
import type { Repository } from "../repository.ts";
import { isNoise } from "../watch.ts";

/** A repository at one moment. Each part that has not changed is the very same object as in the snapshot before. */
export interface Snapshot {
  repository: Repository;
  head: { stored: StoredRef | undefined; leaf: string; id: ObjectId | undefined; reflog: ReflogEntry[] };
  refs: { list: RefList; byName: Map<string, StoredRef> };
  /** How many entries the reflog of `refs/stash` has. Dropping any but the newest moves no ref. */
  stashes: number;
  /** Held in memory, since git is about to replace the file. With an `error`, the value is the last sound one. */
  index: { stamp: string; value: Index | undefined; error?: Error };
  /** By first byte. */
  loose: ObjectId[][];
  packs: Pack[];
  operations: Operation[];
  /** The identity of each other file at the top of the git folders. */
  files: Map<string, string>;
}

export async function takeSnapshot(repository: Repository, last: Snapshot | undefined, job: Job): Promise<Snapshot> {
  nextTurn();
  const { refs, objects } = repository;
  const [own] = objects.folders();
  const { chain, leaf, id } = refs.resolve("HEAD");
  // Objects come last. Git writes them first, so whatever the refs and the index name is then among them.
  const head = { stored: chain[0], leaf, id, reflog: refs.reflog("HEAD") };
  const storedRefs = await refsOf(repository, last, job);
  const stashes = refs.reflog("refs/stash").length;
  const index = indexOf(repository, last);
  const loose: ObjectId[][] = [];
  for (const byte of FIRST_BYTES) {
    loose.push(own?.looseIds(byte) ?? []);
    if (job.isDue) await job.pause();
  }
  const packs = own?.packs().sound ?? [];
  const operations = operationsOf(repository);
  return { repository, head, refs: storedRefs, stashes, index, loose, packs, operations, files: filesOf(repository) };
}

async function refsOf({ refs }: Repository, last: Snapshot | undefined, job: Job): Promise<Snapshot["refs"]> {
  const list = await refs.store.list(job);
  if (list === last?.refs.list) return last.refs;
  const byName = new Map<string, StoredRef>();
  for (const { name } of list.refs) {
    const ref = refs.read(name);
    if (ref) byName.set(name, ref);
    if (job.isDue) await job.pause();
  }
  return { list, byName };
}

function indexOf({ indexPath, hash }: Repository, last: Snapshot | undefined): Snapshot["index"] {
  const stamp = stampOf(indexPath);
  if (stamp === last?.index.stamp) return last.index;
  const value = orError(() => {
    const bytes = readFile(indexPath);
    return bytes && new Index(indexPath, new IndexFile(bytes, hash), 0, (path) => path);
  });
  if (value instanceof Error) return { stamp, value: last?.index.value, error: value };
  const error = value?.unreadable;
  return error ? { stamp, value: last?.index.value, error } : { stamp, value };
}

function filesOf({ gitDir, commonDir }: Repository): Map<string, string> {
  const files = new Map<string, string>();
  for (const folder of new Set([commonDir, gitDir, join(commonDir, "objects", "info")])) {
    for (const { name, isFolder } of ifSound(() => listFolder(folder)) ?? []) {
      if (isFolder || isNoise(name) || /^(HEAD|index|sharedindex\..*)$/.test(name)) continue;
      files.set(join(folder, name), identityOf(statOf(join(folder, name))));
    }
  }
  return files;
}
