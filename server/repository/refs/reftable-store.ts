import { join } from "node:path";
import { LRUCache } from "lru-cache";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import { isExistenceMarker } from "../../formats/reftable/record.ts";
import { firstWhere } from "../../formats/source.ts";
import { compareNames } from "../../formats/text.ts";
import { DamageError, FileGoneError } from "../errors.ts";
import { nextTurn } from "../freshness.ts";
import type { Job } from "../job.ts";
import { readLooseRef } from "./files-store.ts";
import { placeOfRef } from "./place.ts";
import { listPathIn, MOST_TRIES, type Stack, stackIn } from "./stack.ts";
import type { Candidates, RefList, RefRecord, RefStore, StoredRef } from "./store.ts";

/** These hold more than one id, which no table can, so they stay files. */
const KEPT_AS_FILES = new Set(["FETCH_HEAD", "MERGE_HEAD"]);

/** Refs in stacks of tables: one in the common folder, and one for each linked worktree's own. */
export class ReftableRefStore implements RefStore {
  private readonly stacks = new LRUCache<string, () => Stack>({ max: 64 });
  /** The git folders whose stacks hold this worktree's refs. */
  private readonly roots: string[];
  private listed: { stacks: Stack[]; refs: StoredRef[]; list: RefList } | undefined;

  constructor(
    private readonly gitDir: string,
    private readonly commonDir: string,
    private readonly hash: HashAlgorithm,
  ) {
    this.roots = [...new Set([commonDir, gitDir])];
  }

  read(name: string): StoredRef | undefined {
    // A page of the list asks for 2,000 names, and the list has them decoded.
    const refs = this.currentListing()?.refs;
    const listed = refs?.[firstWhere(refs.length, (at) => compareNames(refs[at]?.name ?? "", name) >= 0)];
    return listed?.name === name ? listed : unlessDeleted(this.records(name)[0]);
  }

  records(name: string): RefRecord[] {
    const [folder, local] = this.placeOf(name);
    if (KEPT_AS_FILES.has(local))
      return [readLooseRef(name, join(folder, local), this.hash)].filter((ref) => ref !== undefined);
    const records = retried(() => this.stack(folder).records(local)).map((record) => ({ ...record, name }));
    if (records.length > 0 || name !== "HEAD") return records;
    // The file HEAD is a stub for older gits, and never the answer.
    const [error] = this.damage(name);
    const { path, cause } = error instanceof DamageError ? error : { path: listPathIn(folder), cause: undefined };
    return [{ name, value: { kind: "broken", cause: cause ?? "holds no HEAD" }, storage: { kind: "loose", path } }];
  }

  damage(name: string): Error[] {
    const [folder, local] = this.placeOf(name);
    return retried(() => {
      const stack = this.stack(folder);
      const errors = [...stack.errors];
      stack.records(local, errors);
      Array.from(stack.logs(local, errors));
      return errors;
    });
  }

  sourcesOf(name: string): string[] {
    const [folder, local] = this.placeOf(name);
    return [KEPT_AS_FILES.has(local) ? join(folder, local) : listPathIn(folder)];
  }

  reflog(name: string): ReflogEntry[] {
    const [folder, local] = this.placeOf(name);
    return retried(() => [...this.stack(folder).logs(local)])
      .flatMap(({ entry }) => (entry && !isExistenceMarker(entry) ? entry : []))
      .reverse();
  }

  reflogNames(job: Job): Promise<string[]> {
    return retriedAsync(async () => {
      const names = new Set<string>();
      for (const root of this.roots) {
        for (const { name } of this.stack(root).logs()) {
          if (!names.has(name) && isValidRefName(name) && this.belongsIn(root, name)) names.add(name);
          if (job.isDue) await job.pause();
        }
      }
      return [...names].sort(compareNames);
    });
  }

  /** Every table is checked with `stat` on use, so there is nothing to note. */
  noteChange(): void {}

  list(job: Job): Promise<RefList> {
    return retriedAsync(async () => {
      const parts = this.roots.map((root) => ({ root, stack: this.stack(root) }));
      const stacks = parts.map(({ stack }) => stack);
      const listed = this.currentListing();
      if (listed) return listed.list;
      const refs: StoredRef[] = [];
      const errors = stacks.flatMap((stack) => stack.errors);
      for (const { root, stack } of parts) {
        for (const record of stack.refs(errors)) {
          const ref = this.belongsIn(root, record.name) ? unlessDeleted(record) : undefined;
          if (ref && isValidRefName(ref.name)) refs.push(ref);
          else if (ref)
            errors.push(new DamageError(ref.storage.path, `holds "${ref.name}", a name that no ref may have`));
          if (job.isDue) await job.pause();
        }
      }
      if (parts.length > 1) refs.sort((a, b) => compareNames(a.name, b.name));
      this.listed = { stacks, refs, list: { refs, errors, sources: this.roots.map(listPathIn) } };
      return this.listed.list;
    });
  }

  candidatesFor(id: ObjectId, job: Job): Promise<Candidates> {
    return retriedAsync(async () => {
      const found = new Map<string, StoredRef | undefined>();
      let gap: Candidates["gap"];
      for (const root of this.roots) {
        const candidates = await this.stack(root).candidatesFor(id, job);
        if (candidates.hasMore) gap = "many";
        for (const record of candidates.found) {
          const { name } = record;
          if (!name.startsWith("refs/") || !isValidRefName(name) || !this.belongsIn(root, name)) continue;
          found.set(name, unlessDeleted(record));
          // A large table is not searched for symbolic refs, but the only ones that git makes unasked have known names.
          for (const head of remoteHeadsAbove(name)) if (!found.has(head)) found.set(head, this.read(head));
          if (job.isDue) await job.pause();
        }
      }
      return { refs: [...found.values()].filter((ref) => ref !== undefined), gap };
    });
  }

  private currentListing() {
    const { listed } = this;
    return listed && this.roots.every((root, at) => this.stack(root) === listed.stacks[at]) ? listed : undefined;
  }

  private stack(folder: string): Stack {
    const current = this.stacks.get(folder) ?? stackIn(folder, this.hash);
    this.stacks.set(folder, current);
    return current();
  }

  private placeOf(name: string): [folder: string, name: string] {
    return placeOfRef(this.gitDir, this.commonDir, name);
  }

  /** The common stack also holds the main worktree's own refs, which a linked worktree does not see. */
  private belongsIn(root: string, name: string): boolean {
    return this.roots.length === 1 || this.placeOf(name)[0] === root;
  }
}

function unlessDeleted(record: RefRecord | undefined): StoredRef | undefined {
  return record && record.value.kind !== "deleted" ? { ...record, value: record.value } : undefined;
}

/** A remote's name may hold slashes, so each folder above one of its branches may have its HEAD. */
function remoteHeadsAbove(name: string): string[] {
  if (!name.startsWith("refs/remotes/")) return [];
  return Array.from(name.matchAll(/\//g), ({ index }) => `${name.slice(0, index)}/HEAD`).slice(2);
}

/** Makes the next try see the new `tables.list`, or throws if trying again cannot help. */
function prepareRetry(error: unknown, tries: number): void {
  if (!(error instanceof FileGoneError) || tries === MOST_TRIES) throw error;
  nextTurn();
}

function retried<T>(read: () => T): T {
  for (let tries = 1; ; tries++) {
    try {
      return read();
    } catch (error) {
      prepareRetry(error, tries);
    }
  }
}

async function retriedAsync<T>(read: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await read();
    } catch (error) {
      prepareRetry(error, tries);
    }
  }
}
