import { LRUCache } from "lru-cache";
import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { attempt, FormatError, type Problem } from "../problem.ts";
import { Reader } from "../reader.ts";
import type { ByteSource } from "../source.ts";
import { grouped } from "../text.ts";
import { Block, type BlockContext } from "./block.ts";
import { type Footer, findFooter, type Header, readFooter, readHeader } from "./frame.ts";
import { type Key, keyOfName, type LogRecord, type RecordKind, type RefRecord, type TableRecord } from "./record.ts";

export type SectionKind = Exclude<RecordKind, "index">;

/** The blocks of one kind, and then their index. */
export interface Section {
  kind: SectionKind;
  start: number;
  /** Where the index's top level starts, or 0. */
  indexAt: number;
}

/** One reftable file. Look-ups throw a `FormatError` at damage; without a sound footer they go block by block. */
export class Table implements BlockContext {
  readonly header: Header;
  readonly footerAt: number | undefined;
  readonly footer: Footer | undefined;
  readonly blocksEnd: number;
  /** What is wrong with the footer. */
  readonly problems: Problem[];
  readonly sections: Section[] = [];
  private readonly blocks = new LRUCache<number, Block>({
    max: 32,
    maxSize: 1 << 20,
    sizeCalculation: (b) => b.length,
  });
  private starts: number[] | undefined;

  constructor(
    readonly source: ByteSource,
    readonly hash: HashAlgorithm,
  ) {
    const reader = new Reader(source, hash);
    this.header = readHeader(reader);
    const firstType = reader.peek(1).toString();
    const footerAt = findFooter(reader, this.header);
    if (footerAt === undefined) reader.problem("does not end in a footer, so it may have been cut short", source.size);
    else this.footer = reader.recover(() => readFooter(reader.seek(footerAt), this.header));
    this.footerAt = footerAt;
    this.blocksEnd = footerAt ?? source.size;
    this.problems = reader.problems;
    if (this.blocksEnd === this.header.size) return;
    const { refIndexAt = 0, objAt = 0, objIndexAt = 0, logAt = 0, logIndexAt = 0 } = this.footer ?? {};
    if (firstType !== "g") this.sections.push({ kind: "ref", start: 0, indexAt: refIndexAt });
    if (objAt > 0) this.sections.push({ kind: "obj", start: objAt, indexAt: objIndexAt });
    if (firstType === "g" || logAt > 0)
      this.sections.push({ kind: "log", start: firstType === "g" ? 0 : logAt, indexAt: logIndexAt });
  }

  blockAt(offset: number): Block {
    const block = this.blocks.get(offset) ?? new Block(this, offset);
    this.blocks.set(offset, block);
    return block;
  }

  /** The record of a name, which may be a deletion. */
  ref(name: string): RefRecord | undefined {
    const key = keyOfName(name);
    const [record] = this.refs(key);
    return record?.key === key ? record : undefined;
  }

  *refs(from: Key = ""): Generator<RefRecord> {
    for (const record of this.seek("ref", from)) if (record.kind === "ref") yield record;
  }

  /** By name, and for each name the newest first. */
  *logs(from: Key = ""): Generator<LogRecord> {
    for (const record of this.seek("log", from)) if (record.kind === "log") yield record;
  }

  *logsOf(name: string): Generator<LogRecord> {
    for (const record of this.logs(`${keyOfName(name)}\0`)) {
      if (record.name !== name) return;
      yield record;
    }
  }

  /** The records of the ref blocks that the object blocks give for an id, or all of them if those cannot say. */
  *refsNear(id: ObjectId): Generator<RefRecord> {
    if (!this.footer?.objAt) return yield* this.refs();
    const key = Buffer.from(id, "hex").toString("latin1", 0, this.footer.objIdLength);
    const [found] = this.seek("obj", key);
    if (found?.kind !== "obj" || found.key !== key) return;
    if (found.blocks.length === 0) return yield* this.refs();
    for (const offset of new Set(found.blocks)) {
      for (const record of this.blockOfKind(offset, "ref").records()) if (record.kind === "ref") yield record;
    }
  }

  /** The blocks that overlap a range of the file. After a fault it goes on at the next block that an index names. */
  *blocksBetween(start: number, end: number): Generator<Block | FormatError> {
    if (this.sections.length === 0) return;
    const starts = this.knownStarts();
    let offset = starts.findLast((known) => known <= start) ?? 0;
    while (offset < Math.min(end, this.blocksEnd)) {
      const following = starts.find((known) => known > offset) ?? this.blocksEnd;
      try {
        const block = this.blockAt(offset);
        if (block.next > start) yield block;
        offset = Math.min(block.next, following);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        yield error;
        offset = following;
      }
    }
  }

  sectionAround(offset: number): Section | undefined {
    return this.sections.findLast(({ start }) => start <= offset);
  }

  private *seek(kind: SectionKind, key: Key): Generator<TableRecord> {
    const section = this.sections.find((each) => each.kind === kind);
    const start = section && (section.indexAt && key ? this.descend(section, key) : section.start);
    if (start === undefined) return;
    for (const block of this.run(start, kind)) yield* key ? block.seek(key) : block.records();
  }

  /** A block, and those of the same kind that follow it. */
  private *run(start: number, kind: RecordKind): Generator<Block> {
    for (let block = this.blockOfKind(start, kind); block.kind === kind; block = this.blockAt(block.next)) {
      yield block;
      if (block.next >= this.blocksEnd || this.sections.some((section) => section.start === block.next)) return;
    }
  }

  /** The block that would hold a key. The top level of an index may be several blocks long. */
  private descend({ indexAt }: Section, key: Key): number | undefined {
    for (const top of this.run(indexAt, "index")) {
      let [record] = top.seek(key);
      for (let parent = top; record?.kind === "index"; [record] = parent.seek(key)) {
        if (record.block >= parent.offset) throw new FormatError(record.offset, "has an index that points forwards");
        parent = this.blockAt(record.block);
        if (parent.kind !== "index") return parent.offset;
      }
    }
    return undefined;
  }

  private blockOfKind(offset: number, kind: RecordKind): Block {
    const block = this.blockAt(offset);
    if (block.kind === kind) return block;
    throw new FormatError(block.headerAt, `has a block of the wrong type at byte ${grouped(offset)}: not "${kind}"`);
  }

  /** Where the footer and the indexes say that blocks start, so that a page need not read the blocks before it. */
  private knownStarts(): number[] {
    if (this.starts) return this.starts;
    const starts = new Set(this.sections.flatMap(({ start, indexAt }) => [start, indexAt]));
    for (const { indexAt } of this.sections.filter((section) => section.indexAt > 0)) {
      const pending = attempt(() => Array.from(this.run(indexAt, "index"), ({ offset }) => offset)) ?? [];
      for (const parent of pending) {
        const records = attempt(() => [...this.blockOfKind(parent, "index").records()]) ?? [];
        const children = records.flatMap((record) => (record.kind === "index" ? record.block : []));
        const isUpperLevel = this.source.read(children[0] ?? 0, 1).toString() === "i";
        for (const child of children) {
          if (child >= parent || starts.has(child)) continue;
          starts.add(child);
          if (isUpperLevel) pending.push(child);
        }
      }
    }
    this.starts = [...starts].sort((a, b) => a - b);
    return this.starts;
  }
}
