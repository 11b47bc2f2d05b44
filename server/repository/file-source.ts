import { closeSync } from "node:fs";
import { LRUCache } from "lru-cache";
import type { ByteSource } from "../formats/source.ts";
import { FileGoneError } from "./errors.ts";
import { openFile, readAt, readInto, statOf } from "./files.ts";
import { identityOf } from "./freshness.ts";

// Small reads are served from blocks, each of which has one slot that it can be in. The slots are used again and
// again, since reading into fresh memory costs several times as much.
const BLOCK_SIZE = 4096;
const SLOTS = 1024;
/** In blocks, once a file is being read from front to back. */
const READ_AHEAD = 32;
const blocks = Buffer.allocUnsafe(SLOTS * BLOCK_SIZE);
const slots = Array.from({ length: SLOTS }, () => ({ key: -1, block: 0, length: 0 }));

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
    const block = Math.floor(offset / BLOCK_SIZE);
    const start = block * BLOCK_SIZE;
    if (end > start + BLOCK_SIZE) return readAt(this.path, this.descriptor(), offset, end - offset);
    const slot = this.slotOf(block);
    if (!this.holds(block)) this.load(block, this.holds(block - 1) && this.holds(block - 2) ? READ_AHEAD : 1);
    const at = slot * BLOCK_SIZE;
    return Buffer.from(blocks.subarray(at + offset - start, at + Math.min(end - start, slots[slot]?.length ?? 0)));
  }

  private slotOf(block: number): number {
    return (this.key * 383 + block) % SLOTS;
  }

  private holds(block: number): boolean {
    const slot = slots[this.slotOf(block)];
    return slot?.key === this.key && slot.block === block;
  }

  private load(first: number, count: number): void {
    const firstSlot = this.slotOf(first);
    const filling = slots.slice(firstSlot, firstSlot + count);
    for (const slot of filling) slot.key = -1;
    const room = blocks.subarray(firstSlot * BLOCK_SIZE, (firstSlot + filling.length) * BLOCK_SIZE);
    const length = readInto(
      room.subarray(0, this.size - first * BLOCK_SIZE),
      this.path,
      this.descriptor(),
      first * BLOCK_SIZE,
    );
    for (const [step, slot] of filling.entries()) {
      slot.key = this.key;
      slot.block = first + step;
      slot.length = Math.max(0, Math.min(BLOCK_SIZE, length - step * BLOCK_SIZE));
    }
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
