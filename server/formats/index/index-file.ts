import type { HashAlgorithm } from "../hash.ts";
import type { Problem } from "../problem.ts";
import { quotePath } from "../quoting.ts";
import { Reader } from "../reader.ts";
import { Recording } from "../recording.ts";
import { bufferSource } from "../source.ts";
import { grouped } from "../text.ts";
import { readIndexEntry } from "./entry.ts";
import { EntryTable, type IndexSource } from "./entry-table.ts";
import { type Extensions, readExtensions } from "./extensions.ts";

export const INDEX_SIGNATURE = "DIRC";

function readHeader(reader: Reader): { version: number; count: number } {
  reader.signature(INDEX_SIGNATURE);
  const version = reader.u32("Version");
  if (version < 2 || version > 4) reader.fail(`has version ${version}; the known versions are 2, 3 and 4`, 4);
  return { version, count: reader.u32("Number of entries") };
}

/** One index file. Making one reads the header; the rest is decoded when asked for. */
export class IndexFile {
  readonly source: IndexSource;
  readonly version: number;
  private readonly table: EntryTable;
  private readonly headerProblems: Problem[];
  private tail: { extensions: Extensions; problems: Problem[] } | undefined;
  private checked: Problem[] | undefined;

  constructor(
    content: Buffer | IndexSource,
    readonly hash: HashAlgorithm,
  ) {
    const source: IndexSource = Buffer.isBuffer(content)
      ? { ...bufferSource(content), fill: (buffer, offset) => content.subarray(offset).copy(buffer) }
      : content;
    this.source = source;
    const reader = new Reader(source, hash);
    const header = reader.recover(() => readHeader(reader));
    this.version = header?.version ?? 0;
    this.table = new EntryTable(source, hash, this.version, header?.count ?? 0);
    this.headerProblems = reader.problems;
  }

  get entries(): EntryTable {
    this.table.skim(Infinity);
    return this.table;
  }

  /** Finds some more entries, so that the first use of `entries` has less to do. Says whether all are found. */
  skim(most: number): boolean {
    return this.table.skim(most);
  }

  get extensions(): Extensions {
    this.tail ??= this.decode(undefined);
    return this.tail.extensions;
  }

  /** Everything that is wrong, a wrong checksum included. The first use hashes the file. */
  get problems(): Problem[] {
    const checksumOnly = new Recording(this.source.size - 1, this.source.size);
    this.checked ??= this.headerProblems.length > 0 ? this.headerProblems : this.decode(checksumOnly).problems;
    return this.checked;
  }

  /** The whole file, field by field. */
  read(reader: Reader, onExtensions?: (extensions: Extensions) => void): void {
    const { entries } = this;
    const { version, count } = readHeader(reader);
    reader.records(entries, (position) => {
      const path = () => quotePath(entries.pathAt(position), false) || "(replaces an entry of the shared index)";
      reader.heading(1, () => [`Entry ${grouped(position + 1)} of ${grouped(count)}: ${path()}`], position);
      readIndexEntry(reader, version, entries.pathAt(position - 1));
    });
    if (entries.problem) reader.fail(entries.problem.message, entries.problem.offset);
    if (reader.recording && reader.recording.end < reader.offset) return;
    const extensions = readExtensions(reader, entries);
    onExtensions?.(extensions);
    if (reader.remaining > reader.hash.size) reader.fail("has stray bytes before its checksum");
    reader.heading(1, "Trailer");
    reader.checksum("Checksum", { maySkip: true });
  }

  private decode(recording: Recording | undefined): { extensions: Extensions; problems: Problem[] } {
    const reader = new Reader(this.source, this.hash, recording);
    let extensions: Extensions = { present: [] };
    reader.recover(() => this.read(reader, (found) => (extensions = found)));
    return { extensions, problems: reader.problems };
  }
}
