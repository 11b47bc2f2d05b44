import { BitSet, type Ewah, measureEwah } from "../ewah.ts";
import type { HashAlgorithm } from "../hash.ts";
import type { ObjectType } from "../object/object.ts";
import { attempt, FormatError, type Problem } from "../problem.ts";
import { Reader } from "../reader.ts";
import type { ByteSource } from "../source.ts";
import { grouped } from "../text.ts";
import {
  type BitmapEntry,
  type BitmapHeader,
  type BitmapLayout,
  ENTRIES,
  LOOKUP_ROW_SIZE,
  type LookupRow,
  NO_NAMES,
  objectCountOf,
  readBitmap,
  readBitmapEntry,
  readLookupRow,
  type TypeBitmap,
} from "./bitmap.ts";
import { RecordRuns } from "./bitmap-records.ts";
import { PSEUDO_MERGES, type PseudoMerge, readPseudoMerge } from "./pseudo-merge.ts";

/** A few bytes can claim billions of objects. This many take 32 MiB for each bitmap that is uncompressed. */
const MOST_BITS = 2 ** 28;

/** Look-ups in a `.bitmap`, or in as much of it as can be read. A bit stands for an object, in pack order. */
export class BitmapFile {
  readonly header: BitmapHeader | undefined;
  readonly types: TypeBitmap[];
  readonly entryOffsets: number[];
  readonly pseudoMergeOffsets: number[];
  /** Without those in the layers below, for a layer of a chain. */
  readonly objectCount: number;
  /** With those in the layers below. */
  readonly bitCount: number;
  /** What is wrong with the layout. The words of a bitmap are checked when it is read. */
  readonly problems: Problem[];
  private readonly layout: BitmapLayout;
  private readonly runs = new RecordRuns();
  private readonly reader: Reader;
  private typeSets: BitSet[] | undefined;

  constructor(
    readonly source: ByteSource,
    hash: HashAlgorithm,
  ) {
    this.reader = new Reader(source, hash);
    this.layout = readBitmap(this.reader, this.runs, NO_NAMES);
    this.problems = this.reader.problems;
    this.header = this.layout.header;
    this.types = this.layout.types;
    this.entryOffsets = this.runs.offsets(ENTRIES);
    this.pseudoMergeOffsets = this.runs.offsets(PSEUDO_MERGES);
    this.objectCount = objectCountOf(this.layout);
    this.bitCount = Math.max(0, ...this.types.map(({ end }) => end));
  }

  /** The decoder, for the bytes view. */
  decode(reader: Reader, names = NO_NAMES): void {
    readBitmap(reader, this.runs, names);
  }

  entryAt(entry: number): BitmapEntry {
    return readBitmapEntry(this.reader.seek(this.entryOffsets[entry] ?? -1), entry, this.runs, NO_NAMES);
  }

  pseudoMergeAt(position: number): PseudoMerge {
    return readPseudoMerge(this.reader.seek(this.pseudoMergeOffsets[position] ?? -1));
  }

  lookupRowAt(row: number): LookupRow | undefined {
    const { lookupAt } = this.layout;
    if (lookupAt === undefined || row >= this.entryOffsets.length) return undefined;
    return readLookupRow(this.reader.seek(lookupAt + row * LOOKUP_ROW_SIZE), lookupAt, NO_NAMES);
  }

  /** `row` is the object's in the idx or multi-pack-index, without the layers below. */
  nameHashAt(row: number): number | undefined {
    const { nameHashesAt } = this.layout;
    if (nameHashesAt === undefined || row < 0 || row >= this.objectCount) return undefined;
    return this.source.read(nameHashesAt + row * 4, 4).readUInt32BE(0);
  }

  /** Nothing for an object of a layer below. */
  typeOf(bit: number): ObjectType | undefined {
    this.typeSets ??= this.types.map(({ ewah }) => this.expand([ewah]));
    return this.types[this.typeSets.findIndex((set) => set.has(bit))]?.type;
  }

  /** The XOR of compressed bitmaps. */
  expand(parts: Iterable<Ewah>): BitSet {
    if (this.bitCount > MOST_BITS) {
      const message = `has bits for ${grouped(this.bitCount)} objects, and the limit is ${grouped(MOST_BITS)}`;
      throw new FormatError(this.types[0]?.offset ?? 0, message);
    }
    const set = new BitSet(this.bitCount);
    for (const part of parts) set.xor(part);
    return set;
  }

  /** The stored bitmaps whose XOR is all that an entry's commit reaches. */
  *partsOf(entry: number): Generator<Ewah> {
    for (let next: number | undefined = entry; next !== undefined; ) {
      const { ewah, base } = this.entryAt(next);
      yield ewah;
      next = base;
    }
  }

  /**
   * What the commit of each entry in a range reaches, in no fixed order, with the entries that they are XORed with.
   * One set is changed from entry to entry, so the cost follows the compressed size. It is good until the next step.
   */
  *reachable(from: number, to: number): Generator<[entry: number, bits: BitSet | Problem]> {
    const dependents = new Map<number | undefined, number[]>();
    const seen = new Set<number>();
    for (let wanted = from; wanted < to; wanted++) {
      for (let entry: number | undefined = wanted; entry !== undefined && !seen.has(entry); ) {
        const { base }: BitmapEntry = this.entryAt(entry);
        const siblings = dependents.get(base) ?? [];
        siblings.push(entry);
        dependents.set(base, siblings);
        seen.add(entry);
        entry = base;
      }
    }
    const set = this.expand([]);
    const steps: ({ entry: number; fault?: Problem } | { undo: Ewah })[] = [];
    for (const entry of dependents.get(undefined) ?? []) steps.push({ entry });
    for (let step = steps.pop(); step; step = steps.pop()) {
      if ("undo" in step) {
        set.xor(step.undo);
        continue;
      }
      const { ewah } = this.entryAt(step.entry);
      const fault = step.fault ?? this.faultIn(ewah);
      if (!fault) steps.push({ undo: ewah });
      yield [step.entry, fault ?? set.xor(ewah)];
      for (const entry of dependents.get(step.entry) ?? []) steps.push({ entry, fault });
    }
  }

  private faultIn(ewah: Ewah): Problem | undefined {
    let fault: Problem | undefined;
    attempt(
      () => measureEwah(ewah, this.bitCount),
      (problem) => {
        fault = problem;
      },
    );
    return fault;
  }
}
