import {
  type Chunk,
  type Chunks,
  type ChunkTitles,
  readTableOfContents,
  requireChunk,
  sortedIdsIn,
} from "../chunks.ts";
import type { SortedIds } from "../fan-out.ts";
import { readHashNumber } from "../hash-id.ts";
import type { Reader } from "../reader.ts";
import { BLOOM_HEADER_SIZE } from "./bloom.ts";

export const NO_PARENT = 0x70000000;
/** On a second parent: the rest is a row of EDGE. In EDGE: the last parent. In GDA2: the rest is a row of GDO2. */
export const TOP_BIT = 0x80000000;
/** A row of CDAT has this much after the tree's id: two parents, the level and the date. */
export const COMMIT_DATA_SIZE = 16;

export const CHUNK_TITLES: ChunkTitles = {
  OIDF: "fan-out table",
  OIDL: "commit ids",
  CDAT: "commit data",
  GDA2: "generation data",
  GDO2: "generation data overflow",
  GDAT: "old generation data, which git ignores",
  GDOV: "old generation data overflow, which git ignores",
  EDGE: "extra edges",
  BIDX: "Bloom filter index",
  BDAT: "Bloom filter data",
  BASE: "base graphs",
};

export interface Header {
  baseCount: number;
  chunks: Chunks;
}

export function readHeader(reader: Reader): Header {
  reader.heading(1, "Header");
  reader.signature("CGPH");
  const version = reader.u8("Version");
  if (version !== 1) reader.fail(`has version ${version}; the known version is 1`, 4);
  readHashNumber(reader, "u8");
  const chunkCount = reader.u8("Number of chunks");
  const baseCount = reader.u8("Number of base graphs");
  return { baseCount, chunks: readTableOfContents(reader, chunkCount, CHUNK_TITLES) };
}

export interface Layout {
  ids: SortedIds;
  commits: Chunk;
  generations: Chunk | undefined;
  overflow: Chunk | undefined;
  edges: Chunk | undefined;
  bloom: { index: Chunk; data: Chunk } | undefined;
  bases: Chunk | undefined;
}

/** Finds the chunks that look-ups need, and checks that their sizes agree. */
export function layoutOf(reader: Reader, { baseCount, chunks }: Header): Layout {
  const { size } = reader.hash;
  const ids = sortedIdsIn(reader, chunks);
  const optional = (id: string) => (chunks.has(id) ? requireChunk(reader, chunks, id, ids.count * 4) : undefined);
  const commits = requireChunk(reader, chunks, "CDAT", ids.count * (size + COMMIT_DATA_SIZE));
  const index = optional("BIDX");
  const data = chunks.get("BDAT");
  if (data && data.length < BLOOM_HEADER_SIZE) reader.fail("has a BDAT chunk too short for its header", data.offset);
  return {
    ids,
    commits,
    generations: optional("GDA2"),
    overflow: chunks.get("GDO2"),
    edges: chunks.get("EDGE"),
    bloom: index && data && { index, data },
    bases: baseCount > 0 ? requireChunk(reader, chunks, "BASE", baseCount * size) : undefined,
  };
}

/** A date has 34 bits. The top two share a word with the level. */
export function dateFrom(levelWord: number, lowBits: number): number {
  return (levelWord & 3) * 2 ** 32 + lowBits;
}
