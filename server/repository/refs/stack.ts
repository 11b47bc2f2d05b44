import { dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { merged } from "../../formats/reftable/merged.ts";
import type { LogRecord, RefRecord as TableRef } from "../../formats/reftable/record.ts";
import { Table } from "../../formats/reftable/table.ts";
import { DamageError, FileGoneError, inFile, isDataError, naming, orError } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { readText } from "../files.ts";
import { Derived, oncePerTurn } from "../freshness.ts";
import type { Job } from "../job.ts";
import { MOST_CANDIDATES, type RefRecord } from "./store.ts";

/** How often to start again when compaction removes a table that is being read. */
export const MOST_TRIES = 8;
/** Object blocks leave out symbolic refs. A table with no more bytes of refs than this is searched for them. */
const LARGEST_SEARCHED = 256 * 1024;

interface TableFile {
  source: FileSource;
  table: Table;
  symbolic?: TableRef[];
  byId: LRUCache<ObjectId, TableRef[]>;
}

export function listPathIn(gitFolder: string): string {
  return join(gitFolder, "reftable", "tables.list");
}

/** The tables that `tables.list` named at one moment. Damage in one goes to `errors`, and the others still count. */
export class Stack {
  constructor(
    /** Newest first. */
    readonly files: TableFile[],
    /** Those found on opening the tables. */
    readonly errors: Error[],
  ) {}

  /** Newest first. */
  records(name: string, errors: Error[] = [], files = this.files): RefRecord[] {
    return files.flatMap((file) => {
      const [record] = guarded(file, errors, (table) => [table.ref(name)]);
      return record ? located(file, record) : [];
    });
  }

  /** The newest record of each name under `refs/`. */
  *refs(errors: Error[]): Generator<RefRecord> {
    const runs = this.files.map((file) => guarded(file, errors, (table) => table.refs()));
    for (const [record, run] of merged(runs)) {
      const file = this.files[run];
      if (file && record.name.startsWith("refs/")) yield located(file, record);
    }
  }

  /** The log records that are not deleted: of one ref, or of all. */
  *logs(name?: string, errors: Error[] = []): Generator<LogRecord> {
    const read = (table: Table) => (name === undefined ? table.logs() : table.logsOf(name));
    for (const [record] of merged(this.files.map((file) => guarded(file, errors, read)))) {
      if (record.entry) yield record;
    }
  }

  /** The records that count and hold an id, as value or as peeled value; and the symbolic refs that are cheap to find. */
  async candidatesFor(id: ObjectId, job: Job): Promise<{ found: RefRecord[]; hasMore: boolean }> {
    const found: RefRecord[] = [];
    let hasMore = false;
    for (const [age, file] of this.files.entries()) {
      const refBytes = file.table.footer?.objAt ?? 0;
      file.symbolic ??=
        refBytes > LARGEST_SEARCHED ? [] : await matching(file, job, (table) => table.refs(), isSymbolic);
      const holdsId = ({ value }: TableRef) => value.kind === "direct" && (value.id === id || value.peeled === id);
      const direct = file.byId.get(id) ?? (await matching(file, job, (table) => table.refsNear(id), holdsId));
      file.byId.set(id, direct);
      hasMore ||= Math.max(direct.length, file.symbolic.length) > MOST_CANDIDATES;
      const newer = this.files.slice(0, age);
      for (const record of [...direct, ...file.symbolic]) {
        if (this.records(record.name, [], newer).length === 0) found.push(located(file, record));
        if (job.isDue) await job.pause();
      }
    }
    return { found, hasMore };
  }
}

function isSymbolic({ value }: TableRef): boolean {
  return value.kind === "symbolic";
}

function located({ source }: TableFile, { name, value, offset, updateIndex }: TableRef): RefRecord {
  return { name, value, storage: { kind: "table", path: source.path, offset, updateIndex } };
}

/** What a table gives before its first fault. One that has vanished is not damaged: the caller has to start again. */
function* guarded<T>({ source, table }: TableFile, errors: Error[], read: (table: Table) => Iterable<T>): Generator<T> {
  try {
    yield* read(table);
  } catch (caught) {
    const error = naming(source.path, caught);
    if (!isDataError(error) || error instanceof FileGoneError) throw error;
    errors.push(error);
  }
}

async function matching(
  file: TableFile,
  job: Job,
  read: (table: Table) => Iterable<TableRef>,
  isWanted: (record: TableRef) => boolean,
): Promise<TableRef[]> {
  const records: TableRef[] = [];
  for (const record of guarded(file, [], read)) {
    if (isWanted(record) && records.push(record) > MOST_CANDIDATES) break;
    if (job.isDue) await job.pause();
  }
  return records;
}

/** Gives a git folder's stack as it is on disk: the same object for as long as nothing has changed. */
export function stackIn(gitFolder: string, hash: HashAlgorithm): () => Stack {
  const listPath = listPathIn(gitFolder);
  const stack = new Derived<Stack>((uses, previous) => {
    const open = (name: string) =>
      name === "." || name === ".." || /[/\\]/.test(name)
        ? new DamageError(listPath, `names "${name}", which is not a file beside it`)
        : orError(() => openTable(uses(join(dirname(listPath), name)), hash, previous));
    for (let tries = 1; ; tries++) {
      const text = orError(() => readText(uses(listPath)));
      if (typeof text !== "string") return new Stack([], [text ?? new DamageError(listPath, "is missing")]);
      const opened = [...new Set(text.split("\n"))].filter(Boolean).reverse().map(open);
      // Compaction replaces the list before it removes tables, so one that is gone under the same list is lost.
      const isStale =
        opened.some((file) => file instanceof FileGoneError) && orError(() => readText(listPath)) !== text;
      if (isStale && tries < MOST_TRIES) continue;
      const files = opened.flatMap((file) => (file instanceof Error ? [] : file));
      const errors = opened.flatMap(errorsOf);
      const isSame =
        previous?.files.length === files.length &&
        files.every((file, at) => file === previous.files[at]) &&
        String(errors) === String(previous.errors);
      return isSame ? previous : new Stack(files, errors);
    }
  });
  return oncePerTurn(() => stack.value);
}

function openTable(path: string, hash: HashAlgorithm, previous: Stack | undefined): TableFile {
  const known = previous?.files.find(({ source }) => source.path === path && source.isCurrent);
  if (known) return known;
  const source = FileSource.open(path);
  return { source, table: inFile(path, () => new Table(source, hash)), byId: new LRUCache({ max: 16 }) };
}

function errorsOf(file: TableFile | Error): Error[] {
  if (file instanceof FileGoneError) return [new DamageError(file.path, "is named in tables.list, but is missing")];
  if (file instanceof Error) return [file];
  return file.table.problems.map(({ message, offset }) => new DamageError(file.source.path, message, offset));
}
