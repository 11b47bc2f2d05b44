import { closeSync } from "node:fs";
import { LRUCache } from "lru-cache";
import type { ByteSource } from "../formats/source.ts";
import { FileGoneError } from "./errors.ts";
import { openFile, readAt, statOf } from "./files.ts";
import { identityOf } from "./freshness.ts";

const BLOCK_SIZE = 4096;
const blocks = new LRUCache<string, Buffer>({ max: (8 * 1024 * 1024) / BLOCK_SIZE });
const descriptors = new LRUCache<FileSource, number>({ max: 64, dispose: (descriptor) => closeSync(descriptor) });
let sourcesMade = 0;

/** Nothing stays open between requests: on Windows an open pack makes `git gc` fail. */
function keepOpenForThisTurn(source: FileSource, descriptor: number): void {
  if (descriptors.size === 0) setImmediate(() => descriptors.clear());
  descriptors.set(source, descriptor);
}

/** One version of a file, read by position. Once the file is replaced, reads that reach the disk fail. */
export class FileSource implements ByteSource {
  /** Tells this version apart in caches. */
  readonly key = sourcesMade++;
  private lastBlock: { start: number; bytes: Buffer } = { start: 0, bytes: Buffer.alloc(0) };

  private constructor(
    readonly path: string,
    readonly size: number,
    private readonly identity: string,
  ) {}

  static open(path: string): FileSource {
    const file = openFile(path);
    if (!file) throw new FileGoneError(path);
    const source = new FileSource(path, file.stats.size, identityOf(file.stats));
    keepOpenForThisTurn(source, file.descriptor);
    return source;
  }

  get isCurrent(): boolean {
    return identityOf(statOf(this.path)) === this.identity;
  }

  read(offset: number, length: number): Buffer {
    const end = Math.min(offset + length, this.size);
    if (end <= offset || offset < 0) return Buffer.alloc(0);
    const start = offset - (offset % BLOCK_SIZE);
    if (end > start + BLOCK_SIZE) return readAt(this.path, this.descriptor(), offset, end - offset);
    if (this.lastBlock.start !== start || this.lastBlock.bytes.length === 0)
      this.lastBlock = { start, bytes: this.block(start) };
    return this.lastBlock.bytes.subarray(offset - start, end - start);
  }

  private block(start: number): Buffer {
    const key = `${this.key}:${start}`;
    let bytes = blocks.get(key);
    if (!bytes) {
      bytes = readAt(this.path, this.descriptor(), start, Math.min(BLOCK_SIZE, this.size - start));
      blocks.set(key, bytes);
    }
    return bytes;
  }

  private descriptor(): number {
    const open = descriptors.get(this);
    if (open !== undefined) return open;
    const file = openFile(this.path);
    // Git touches a pack or a loose object to keep it from being pruned, so the times may differ here.
    if (file && this.identity.startsWith(`${file.stats.ino}:${file.stats.size}:`)) {
      keepOpenForThisTurn(this, file.descriptor);
      return file.descriptor;
    }
    if (file) closeSync(file.descriptor);
    throw new FileGoneError(this.path);
  }
}
