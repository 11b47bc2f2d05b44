import { basename } from "node:path";
import { LRUCache } from "lru-cache";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { LIMITS, LimitError } from "../../formats/limits.ts";
import type { GitObject, ObjectHeader, ObjectType } from "../../formats/object/object.ts";
import { applyDelta, deltaResultSize, LONGEST_DELTA_HEADER } from "../../formats/pack/delta.ts";
import { type DeltaEntry, entryAt, isDelta, type PackEntry, type WholeEntry } from "../../formats/pack/entry.ts";
import { Idx } from "../../formats/pack/idx.ts";
import { attempt, FormatError } from "../../formats/problem.ts";
import { grouped } from "../../formats/text.ts";
import { inflateChunks, inflateExactly, inflateStart, wrongSize } from "../../formats/zlib.ts";
import { DamageError, inFile, naming } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { isFile } from "../files.ts";
import { oncePerTurn } from "../freshness.ts";
import type { StoredObject } from "./stored.ts";

/** Objects and delta bases, by pack and offset. */
const resolved = new LRUCache<string, GitObject>({
  maxSize: 16 * 1024 * 1024,
  sizeCalculation: ({ content }) => content.length + 256,
});

/** Of the steps of a chain only some are cached. The others are built in two buffers by turns, and make no garbage. */
const KEPT_NEAR_THE_END = 2;
const KEPT_EVERY = 16;
const SCRATCH_SIZE = 1024 * 1024;
const scratches: Buffer[] = [];

function scratch(which: number, size: number): Buffer {
  if (size > SCRATCH_SIZE) return Buffer.allocUnsafe(size);
  scratches[which] ??= Buffer.allocUnsafe(SCRATCH_SIZE);
  return scratches[which].subarray(0, size);
}

/** Damage in a repository's pack, but how a thin pack is meant to be. */
export class MissingBaseError extends FormatError {}

/** The file of the same pack with another extension. */
export function siblingOf(path: string, extension: string): string {
  return `${path.replace(/\.[^./\\]*$/, "")}.${extension}`;
}

/** A pack with its idx. Entries are addressed by their offset. */
export class Pack {
  readonly path: string;
  readonly name: string;

  constructor(
    readonly source: FileSource,
    readonly idx: Idx,
    /** Absent if the idx was worked out from the pack. */
    readonly idxSource: FileSource | undefined,
    readonly hash: HashAlgorithm,
  ) {
    this.path = source.path;
    this.name = basename(source.path);
  }

  static open(path: string, hash: HashAlgorithm): Pack {
    const idxSource = FileSource.open(siblingOf(path, "idx"));
    const idx = inFile(idxSource.path, () => new Idx(idxSource, hash));
    return new Pack(FileSource.open(path), idx, idxSource, hash);
  }

  readonly isCurrent = oncePerTurn(() => this.source.isCurrent && (this.idxSource?.isCurrent ?? true));

  get isPromisor(): boolean {
    return isFile(siblingOf(this.path, "promisor"));
  }

  /** Set if the idx was made for another pack, or for this one before it was cut or changed. */
  get mismatch(): DamageError | undefined {
    const trailerAt = Math.max(0, this.source.size - this.hash.size);
    if (this.source.read(trailerAt, this.hash.size).toString("hex") === this.idx.packChecksum) return undefined;
    return new DamageError(
      this.path,
      "does not end in the checksum that its idx gives: it is cut short, or the idx is another pack's",
      trailerAt,
    );
  }

  find(id: ObjectId): PackedObject | undefined {
    const position = this.idx.ids.positionOf(id);
    if (position === undefined) return undefined;
    return new PackedObject(
      this,
      inFile(this.idxSource?.path ?? this.path, () => this.idx.offsetAt(position)),
    );
  }

  entryAt(offset: number): PackEntry {
    return entryAt(this.source, offset, this.hash);
  }

  baseOffsetOf(entry: DeltaEntry): number {
    if (entry.kind === "ofs-delta") return entry.baseOffset;
    const base = this.find(entry.baseId);
    if (base) return base.offset;
    throw new MissingBaseError(
      entry.offset,
      `the entry at offset ${grouped(entry.offset)} is a delta against ${entry.baseId}, which is not in this pack`,
    );
  }

  /** The deltas from `offset` down, and the first entry that is whole or that `isKnown`. A loop, since chains get deep. */
  descend<T>(
    offset: number,
    known: (offset: number) => T | undefined,
  ): { deltas: DeltaEntry[] } & ({ base: WholeEntry } | { found: T }) {
    const deltas: DeltaEntry[] = [];
    for (let at = offset; deltas.length <= LIMITS.deltaDepth; ) {
      const found = known(at);
      if (found !== undefined) return { deltas, found };
      const entry = this.entryAt(at);
      if (!isDelta(entry)) return { deltas, base: entry };
      // Only a delta that names its base by id can lead forwards, and so in a circle.
      if (entry.kind === "ref-delta" && deltas.some((delta) => delta.offset === entry.offset)) {
        throw new FormatError(at, `the entry at offset ${grouped(at)} is, through other deltas, its own base`);
      }
      deltas.push(entry);
      at = this.baseOffsetOf(entry);
    }
    throw new LimitError(
      `${this.path}: the chain of deltas at offset ${grouped(offset)} is deeper than the limit of ${grouped(LIMITS.deltaDepth)}`,
    );
  }

  /** The entry and each base below it, down to a whole one. */
  chainAt(offset: number): { deltas: DeltaEntry[]; base: WholeEntry } {
    const chain = this.descend<never>(offset, () => undefined);
    return "base" in chain ? chain : chain.found;
  }

  inflate(entry: PackEntry): Buffer {
    return inflateExactly(this.source, entry.dataAt, entry.size);
  }

  objectAt(offset: number): GitObject {
    const key = (at: number) => `${this.source.key}:${at}`;
    const chain = this.descend(offset, (at) => resolved.get(key(at)));
    let object: GitObject;
    if ("found" in chain) object = chain.found;
    else {
      object = { type: chain.base.kind, content: this.inflate(chain.base) };
      resolved.set(key(chain.base.offset), object);
    }
    for (let delta = chain.deltas.pop(); delta; delta = chain.deltas.pop()) {
      const left = chain.deltas.length;
      const isKept = left < KEPT_NEAR_THE_END || left % KEPT_EVERY === 0;
      const allocate = isKept ? undefined : (size: number) => scratch(left % 2, size);
      object = { type: object.type, content: applyEntry(object.content, this.inflate(delta), delta, allocate) };
      if (isKept) resolved.set(key(delta.offset), object);
    }
    return object;
  }

  /** The size of the object that an entry stands for. A delta gives it in its first bytes. */
  objectSizeOf(entry: PackEntry): number {
    if (!isDelta(entry)) return entry.size;
    const { content, error } = inflateStart(this.source, entry.dataAt, Math.min(LONGEST_DELTA_HEADER, entry.size));
    const size = attempt(() => deltaResultSize(content));
    if (size === undefined)
      throw error ?? new FormatError(entry.offset, `the entry at offset ${grouped(entry.offset)} is not a delta`);
    return size;
  }
}

/** Applies an entry's delta, and places any fault at that entry. */
export function applyEntry(
  base: Buffer,
  delta: Buffer,
  entry: DeltaEntry,
  allocate?: (size: number) => Buffer,
): Buffer {
  try {
    return applyDelta(base, delta, allocate);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new FormatError(entry.offset, `the entry at offset ${grouped(entry.offset)} ${error.message}`);
  }
}

/** An object as an entry of a pack. */
export class PackedObject implements StoredObject {
  readonly kind = "packed";
  readonly path: string;
  private chain: { entry: PackEntry; type: ObjectType; depth: number } | undefined;

  constructor(
    readonly pack: Pack,
    readonly offset: number,
  ) {
    this.path = pack.path;
  }

  /** How many deltas lie between this object and a whole one. */
  get depth(): number {
    return this.follow().depth;
  }

  header(): ObjectHeader {
    const { entry, type } = this.follow();
    return { type, size: inFile(this.path, () => this.pack.objectSizeOf(entry)) };
  }

  read(): GitObject {
    return inFile(this.path, () => this.pack.objectAt(this.offset));
  }

  *chunks(): Generator<Buffer> {
    const { entry } = this.follow();
    if (isDelta(entry) || entry.size <= 64 * 1024) {
      yield this.read().content;
      return;
    }
    let position = 0;
    try {
      for (const chunk of inflateChunks(this.pack.source, entry.dataAt, 32 * 1024)) {
        position += chunk.length;
        if (position > entry.size) break;
        yield chunk;
      }
      if (position !== entry.size) throw wrongSize(entry.dataAt, entry.size);
    } catch (error) {
      throw naming(this.path, error);
    }
  }

  private follow(): { entry: PackEntry; type: ObjectType; depth: number } {
    if (!this.chain) {
      const { deltas, base } = inFile(this.path, () => this.pack.chainAt(this.offset));
      this.chain = { entry: deltas[0] ?? base, type: base.kind, depth: deltas.length };
    }
    return this.chain;
  }
}
