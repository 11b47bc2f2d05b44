import type { RefValue } from "../../formats/refs/loose.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import type { Job } from "../job.ts";

export type RefStorage = { kind: "loose"; path: string } | { kind: "packed"; path: string; line: number };

export interface StoredRef {
  name: string;
  value: RefValue | { kind: "broken"; cause: string };
  storage: RefStorage;
}

export interface RefList {
  /** Everything under `refs/`, sorted by name. */
  refs: StoredRef[];
  /** Damage that is not any one ref's. */
  errors: Error[];
  /** The files and folders that the list was read from. */
  sources: string[];
}

/** Where refs are kept. Names given to it are valid ones. */
export interface RefStore {
  read(name: string): StoredRef | undefined;
  /** The same object comes back for as long as nothing has changed. */
  list(job: Job): Promise<RefList>;
  /** Oldest first. */
  reflog(name: string): ReflogEntry[];
  /** Tells of a change that `stat` on a folder would not show: a file edited in place. */
  noteChange(path: string): void;
}
