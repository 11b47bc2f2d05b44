import type { ObjectId } from "../../formats/hash.ts";
import type { RefValue } from "../../formats/refs/loose.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import type { Job } from "../job.ts";

export type RefStorage =
  | { kind: "loose"; path: string }
  | { kind: "packed"; path: string; line: number }
  /** `offset` is that of the ref's record. */
  | { kind: "table"; path: string; offset: number; updateIndex: number };

export interface StoredRef {
  name: string;
  value: RefValue | { kind: "broken"; cause: string };
  storage: RefStorage;
}

/** What one file says of a ref. A table may say that it is deleted. */
export interface RefRecord extends Omit<StoredRef, "value"> {
  value: StoredRef["value"] | { kind: "deleted" };
}

export interface RefList {
  /** Everything under `refs/`, sorted by name. `read` gives the value of each. */
  refs: { name: string }[];
  /** Damage that is not any one ref's. */
  errors: Error[];
  /** The files and folders that the list was read from. */
  sources: string[];
}

/** A search for the refs that lead to one id ends after this many. */
export const MOST_CANDIDATES = 250;

export interface Candidates {
  refs: StoredRef[];
  /** Why others may be missing: there are too many to count, or not all refs have been read yet. */
  gap?: "many" | "unread";
}

/** The id that a ref names, and the object behind it if that is a tag. */
export type TargetsOf = (ref: StoredRef) => ObjectId[];

/** Where refs are kept. Names given to it are valid ones. */
export interface RefStore {
  read(name: string): StoredRef | undefined;
  /** Every record of a name: the one that counts, and then those that it shadows. */
  records(name: string): RefRecord[];
  /** The files and folders whose change may change a ref or its reflog. */
  sourcesOf(name: string): string[];
  /** The same object comes back for as long as nothing has changed. */
  list(job: Job): Promise<RefList>;
  /** The refs under `refs/` that may lead to an id. */
  candidatesFor(id: ObjectId, job: Job, targetsOf: TargetsOf): Promise<Candidates>;
  /** Damage that may hide a newer record of a name, or part of its reflog. */
  damage?(name: string): Error[];
  /** Oldest first. */
  reflog(name: string): ReflogEntry[];
  /** The refs of this worktree, and the shared ones, that have a reflog. */
  reflogNames(job: Job): Promise<string[]>;
  /** Tells of a change that `stat` on a folder would not show: a file edited in place. */
  noteChange(path: string): void;
}
