import type { Chunk } from "../chunks.ts";
import type { SortedIds } from "../fan-out.ts";
import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { FormatError } from "../problem.ts";
import { Reader } from "../reader.ts";
import type { ByteSource } from "../source.ts";
import { BLOOM_HEADER_SIZE, type BloomSettings, readBloomSettings } from "./bloom.ts";
import { COMMIT_DATA_SIZE, dateFrom, type Layout, layoutOf, NO_PARENT, readHeader, TOP_BIT } from "./layout.ts";

/**
 * Look-ups in one commit-graph file. A row counts this file's commits in sorted order, from 0. A position, which is
 * how parents are given, counts the commits of the layers below first.
 */
export class GraphLayer {
  readonly ids: SortedIds;
  readonly count: number;
  /** The checksums of the layers below, the lowest first. */
  readonly bases: string[];
  readonly checksum: string;
  readonly hasCorrectedDates: boolean;
  readonly bloomSettings: BloomSettings | undefined;
  private readonly layout: Layout;

  constructor(
    readonly source: ByteSource,
    private readonly hash: HashAlgorithm,
  ) {
    const reader = new Reader(source, hash);
    const header = readHeader(reader);
    const [problem] = reader.problems;
    if (problem) reader.fail(problem.message, problem.offset);
    this.layout = layoutOf(reader, header);
    const { ids, bases, bloom, generations } = this.layout;
    this.ids = ids;
    this.count = ids.count;
    this.hasCorrectedDates = generations !== undefined;
    this.bloomSettings = bloom && readBloomSettings(reader.seek(bloom.data.offset));
    reader.seek(bases?.offset ?? 0);
    this.bases = Array.from({ length: header.baseCount }, () => reader.objectId("Base graph"));
    this.checksum = reader.seek(source.size - hash.size).objectId("Checksum");
  }

  /** Where a commit's data starts in the file. */
  offsetAt(row: number): number {
    return this.layout.commits.offset + row * (this.hash.size + COMMIT_DATA_SIZE);
  }

  treeAt(row: number): ObjectId {
    return this.source.read(this.offsetAt(row), this.hash.size).toString("hex");
  }

  /** The positions of the parents, in order. Those of an octopus merge are cut off at `limit`. */
  parentsAt(row: number, limit = Infinity): number[] {
    const data = this.dataAt(row);
    const first = data.readUInt32BE(0);
    const second = data.readUInt32BE(4);
    if (first === NO_PARENT) return [];
    if (second === NO_PARENT) return [first];
    if (second < TOP_BIT) return [first, second];
    const parents = [first];
    for (let edge = second - TOP_BIT, isLast = false; !isLast && parents.length < limit; edge++) {
      const stored = this.rowOf(this.layout.edges, edge, 4, "extra edge", this.offsetAt(row)).readUInt32BE(0);
      isLast = stored >= TOP_BIT;
      parents.push(stored % TOP_BIT);
    }
    return parents;
  }

  /** The committer's date, in seconds. */
  dateAt(row: number): number {
    const data = this.dataAt(row);
    return dateFrom(data.readUInt32BE(8), data.readUInt32BE(12));
  }

  /** 1 for a root commit, else one more than the highest parent's. 0 if the writer did not work it out. */
  levelAt(row: number): number {
    return this.dataAt(row).readUInt32BE(8) >>> 2;
  }

  /** The commit's date, moved forward as far as is needed to be later than its parents' corrected dates. */
  correctedDateAt(row: number): number | undefined {
    const { generations, overflow } = this.layout;
    if (!generations) return undefined;
    const at = generations.offset + row * 4;
    const stored = this.wordAt(at);
    if (stored < TOP_BIT) return this.dateAt(row) + stored;
    return this.dateAt(row) + Number(this.rowOf(overflow, stored - TOP_BIT, 8, "overflow row", at).readBigUInt64BE(0));
  }

  /** Where the commit's Bloom filter lies. Nothing if the file has no filters. */
  filterPlaceAt(row: number): { offset: number; length: number } | undefined {
    if (!this.layout.bloom) return undefined;
    const { index, data } = this.layout.bloom;
    const at = index.offset + row * 4;
    const start = row === 0 ? 0 : this.wordAt(at - 4);
    const end = this.wordAt(at);
    if (end < start || end > data.length - BLOOM_HEADER_SIZE)
      throw new FormatError(at, `has a Bloom filter from byte ${start} to byte ${end} of the filters, which cannot be`);
    return { offset: data.offset + BLOOM_HEADER_SIZE + start, length: end - start };
  }

  private dataAt(row: number): Buffer {
    return this.source.read(this.offsetAt(row) + this.hash.size, COMMIT_DATA_SIZE);
  }

  private wordAt(offset: number): number {
    return this.source.read(offset, 4).readUInt32BE(0);
  }

  private rowOf(chunk: Chunk | undefined, row: number, size: number, what: string, namedAt: number): Buffer {
    const count = Math.floor((chunk?.length ?? 0) / size);
    if (!chunk || row >= count) throw new FormatError(namedAt, `needs ${what} ${row}, but has only ${count}`);
    return this.source.read(chunk.offset + row * size, size);
  }
}
