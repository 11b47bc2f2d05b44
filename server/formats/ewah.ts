import type { Reader } from "./reader.ts";
import type { ByteSource } from "./source.ts";

/** Where a compressed bitmap lies. It is a row of 64-bit words: a marker, that marker's literals, the next marker... */
export interface Ewah {
  source: ByteSource;
  bitCount: number;
  wordsAt: number;
  wordCount: number;
}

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
    if (word > wordCount) reader.fail("a bitmap's marker word counts more literal words than there are", start);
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
