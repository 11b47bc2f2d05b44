import { FormatError } from "./problem.ts";
import type { Reader } from "./reader.ts";
import type { ByteSource } from "./source.ts";

/** Where a compressed bitmap lies. It is a row of 64-bit words: a marker, that marker's literals, the next marker... */
export interface Ewah {
  source: ByteSource;
  bitCount: number;
  wordsAt: number;
  wordCount: number;
}

const TOO_MANY_LITERALS = "a bitmap's marker word counts more literal words than there are";

/** From the low end: one bit to repeat, 32 bits for how many words of it, 31 bits for how many literals follow. */
function decodeMarker(words: Buffer, at: number): { runBit: number; runWords: number; literals: number } {
  const high = words.readUInt32BE(at);
  const low = words.readUInt32BE(at + 4);
  return { runBit: low & 1, runWords: (low >>> 1) + (high & 1) * 2 ** 31, literals: high >>> 1 };
}

function* literalBits(words: Buffer, at: number, firstBit: number): Generator<number> {
  for (let bit = 0; bit < 64; bit++) {
    if (words.readUInt8(at + 7 - (bit >> 3)) & (1 << (bit & 7))) yield firstBit + bit;
  }
}

/** Ascending numbers as `1, 4-7`. */
export function asRanges(numbers: Iterable<number>): string {
  const ranges: [number, number][] = [];
  for (const number of numbers) {
    const last = ranges.at(-1);
    if (last?.[1] === number - 1) last[1] = number;
    else ranges.push([number, number]);
  }
  return ranges.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(", ");
}

export function readEwah(reader: Reader): Ewah {
  const bitCount = reader.u32("Number of bits");
  const wordCount = reader.u32("Number of words");
  const wordsAt = reader.offset;
  if (reader.recording?.overlaps(wordsAt, wordCount * 8)) readWords(reader, wordCount);
  else reader.skip(wordCount * 8, "Bitmap words");
  reader.u32("Position of the last marker word");
  return { source: reader.source, bitCount, wordsAt, wordCount };
}

function readWords(reader: Reader, wordCount: number): void {
  let firstBit = 0;
  for (let word = 0; word < wordCount; ) {
    const start = reader.offset;
    const bytes = reader.bytes(8, "Marker word", (marker) => {
      const { runBit, runWords, literals } = decodeMarker(marker, 0);
      return `${runWords} words of ${runBit ? "ones" : "zeros"}, then ${literals} literal words`;
    });
    const { runWords, literals } = decodeMarker(bytes, 0);
    word += 1 + literals;
    if (word > wordCount) reader.fail(TOO_MANY_LITERALS, start);
    firstBit += runWords * 64;
    reader.table(literals, 8, "a bitmap", (row) => {
      reader.bytes(
        8,
        "Literal word",
        (literal) => `bits ${asRanges(literalBits(literal, 0, firstBit + row * 64)) || "none"}`,
      );
    });
    firstBit += literals * 64;
  }
}

/** The positions of the bits that are set, ascending, below `limit`. The limit keeps a lying run from taking for ever. */
export function* setBits({ source, wordsAt, wordCount, bitCount }: Ewah, limit: number): Generator<number> {
  const words = source.read(wordsAt, wordCount * 8);
  const end = Math.min(limit, bitCount);
  let position = 0;
  for (let at = 0; at + 8 <= words.length && position < end; ) {
    const { runBit, runWords, literals } = decodeMarker(words, at);
    at += 8;
    if (runBit) for (let bit = position; bit < Math.min(end, position + runWords * 64); bit++) yield bit;
    position += runWords * 64;
    for (let literal = 0; literal < literals && at + 8 <= words.length; literal++, at += 8, position += 64) {
      for (const bit of literalBits(words, at, position)) if (bit < end) yield bit;
    }
  }
}

/** Visits the parts that have bits set, as `length` words of 32 bits from word `first` on, each holding `bits`. */
function eachStretch(ewah: Ewah, limit: number, visit: (first: number, length: number, bits: number) => void): void {
  const { source, wordsAt, wordCount, bitCount } = ewah;
  const words = source.read(wordsAt, wordCount * 8);
  const view = new DataView(words.buffer, words.byteOffset, words.length);
  let next = 0;
  const add = (at: number, length: number, bits: number) => {
    const end = (next + length) * 32 - Math.clz32(bits);
    if (bits !== 0 && length > 0) {
      if (end > Math.min(limit, bitCount)) {
        const message = `a bitmap sets bit ${end - 1}, but has room for ${Math.min(limit, bitCount)} bits`;
        throw new FormatError(wordsAt + at, message);
      }
      visit(next, length, bits);
    }
    next += length;
  };
  for (let at = 0; at + 8 <= words.length; ) {
    const { runBit, runWords, literals } = decodeMarker(words, at);
    const end = at + 8 + literals * 8;
    if (end > words.length) throw new FormatError(wordsAt + at, TOO_MANY_LITERALS);
    add(at, runWords * 2, -runBit);
    for (at += 8; at < end; at += 8) {
      add(at, 1, view.getInt32(at + 4));
      add(at, 1, view.getInt32(at));
    }
  }
}

function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** How many bits are set, and the position after the last of them. A bit from `limit` on is a fault. */
export function measureEwah(ewah: Ewah, limit = Infinity): { count: number; end: number } {
  const found = { count: 0, end: 0 };
  eachStretch(ewah, limit, (first, length, bits) => {
    found.count += length * onesIn(bits);
    found.end = (first + length) * 32 - Math.clz32(bits);
  });
  return found;
}

/** An uncompressed bitmap, which starts as all zeros. */
export class BitSet {
  /** How many bits are set. */
  count = 0;
  private readonly words: Int32Array;

  constructor(readonly size: number) {
    this.words = new Int32Array(Math.ceil(size / 32));
  }

  /** Doing it a second time undoes it. After a fault, the set is of no use. */
  xor(ewah: Ewah): this {
    eachStretch(ewah, this.size, (first, length, bits) => {
      for (let at = first; at < first + length; at++) {
        const before = this.words[at] ?? 0;
        this.words[at] = before ^ bits;
        this.count += onesIn(before ^ bits) - onesIn(before);
      }
    });
    return this;
  }

  has(bit: number): boolean {
    return Boolean((this.words[bit >>> 5] ?? 0) & (1 << (bit & 31)));
  }

  /** Of the bits that are set, in ascending order, those from the `from`th up to the `to`th. */
  slice(from = 0, to = this.count): number[] {
    const bits: number[] = [];
    for (let at = 0, passed = 0; at < this.words.length && passed < to; at++) {
      const ones = onesIn(this.words[at] ?? 0);
      if (ones === 0 || passed + ones <= from) passed += ones;
      else {
        for (let bit = at * 32; bit < at * 32 + 32 && passed < to; bit++) {
          if (this.has(bit) && passed++ >= from) bits.push(bit);
        }
      }
    }
    return bits;
  }
}
