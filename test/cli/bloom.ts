// Searches a commit's Bloom filter as git does, which shows whether the decoder found the right bytes for it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { BloomSettings } from "../../server/formats/commit-graph/bloom.ts";
import { GraphLayer } from "../../server/formats/commit-graph/layer.ts";
import { bufferSource } from "../../server/formats/source.ts";

const SEEDS = [0x293ae76f, 0x7e646e2c];
const SLASH = 0x2f;

const rotate = (value: number, bits: number) => (value << bits) | (value >>> (32 - bits));
const scramble = (word: number) => Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);

/** The 32-bit MurmurHash3. Signed bytes give the faulty variant of version 1, which no library has. */
function murmur3(seed: number, bytes: Uint8Array | Int8Array): number {
  const shifted = (at: number) => (bytes[at] ?? 0) << (8 * (at % 4));
  let hash = seed;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    hash ^= scramble(shifted(at) | shifted(at + 1) | shifted(at + 2) | shifted(at + 3));
    hash = Math.imul(rotate(hash, 13), 5) + 0xe6546b64;
  }
  hash ^= scramble(shifted(at) ^ shifted(at + 1) ^ shifted(at + 2)) ^ bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** Each bit of a path in a filter is `first`, plus `step` so many times. */
interface Key {
  first: number;
  step: number;
}

function keyOf(bytes: Uint8Array | Int8Array): Key {
  return { first: murmur3(SEEDS[0], bytes), step: murmur3(SEEDS[1], bytes) };
}

/** A path, hashed once to be looked for in many filters. It is from the top of the tree, with no slash at its end. */
class BloomQuery {
  private readonly keys: Key[];
  private readonly signedKeys: Key[] | undefined;

  constructor(path: Buffer) {
    // A filter holds the folders above each changed path too, so asking for them all makes a false "maybe" rarer.
    const paths = path.length > 0 ? [path] : [];
    for (const [at, byte] of path.entries()) if (byte === SLASH) paths.push(path.subarray(0, at));
    this.keys = paths.map(keyOf);
    this.signedKeys = path.some((byte) => byte > 0x7f) ? paths.map((part) => keyOf(Int8Array.from(part))) : undefined;
  }

  /** False only if the path is certainly not there. */
  mayBeIn(filter: Buffer, { version, hashCount }: BloomSettings): boolean {
    const holds = ({ first, step }: Key) => {
      for (let round = 0; round < hashCount; round++) {
        const bit = ((first + round * step) >>> 0) % (filter.length * 8);
        if (!((filter[bit >>> 3] ?? 0) & (1 << (bit & 7)))) return false;
      }
      return true;
    };
    // Version 1 hashes C's `char`, which is signed on x86 and unsigned on ARM. The file does not say which wrote it.
    return this.keys.every(holds) || (version === 1 && this.signedKeys?.every(holds) === true);
  }
}

/** Gives a function that says whether a commit may have changed a path. */
export function filtersOf({ objects, hash }) {
  const layers = objects
    .folders()
    .flatMap(({ path }) => readdirSync(join(path, "info"), { recursive: true }).map((name) => join(path, "info", name)))
    .filter((path) => /[/\\]commit-graph$|\.graph$/.test(path))
    .map((path) => new GraphLayer(bufferSource(readFileSync(path)), hash));
  return (id, path) => {
    const layer = layers.find(({ ids }) => ids.positionOf(id) !== undefined);
    const { offset, length } = layer.filterPlaceAt(layer.ids.positionOf(id));
    return new BloomQuery(Buffer.from(path)).mayBeIn(layer.source.read(offset, length), layer.bloomSettings);
  };
}
