/// <reference lib="es2024.arraybuffer" />
import { hash as hashAtOnce } from "node:crypto";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { encodeObjectHeader, type GitObject, hashObject } from "../../formats/object/object.ts";

/** An object above this is streamed if no delta needs it, and otherwise held by one thread at a time. */
export const LARGE_OBJECT = 8 * 1024 * 1024;
const MOST_SPARE = 8;
/** Left free before an object's content, for its header. */
const HEADER_ROOM = 32;

/** One thread's memory for objects. It is used again, so that billions of bytes do not pass through the collector. */
export class Buffers {
  private readonly spare: ArrayBufferLike[] = [];
  private readonly reusable = new WeakSet<ArrayBufferLike>();
  /** These are resizable, since shrinking one frees its memory at once. */
  private readonly large = new Map<Buffer, ArrayBuffer>();
  private hasLock = false;

  /** `lock` is shared by all threads: 1 while one of them holds large objects. */
  constructor(private readonly lock: Int32Array) {}

  take = (size: number): Buffer => {
    if (size > LARGE_OBJECT) return this.takeLarge(size);
    let memory = this.spare.pop();
    if (!memory || memory.byteLength < HEADER_ROOM + size) {
      memory = Buffer.allocUnsafeSlow(HEADER_ROOM + Math.ceil(size * 1.25)).buffer;
      this.reusable.add(memory);
    }
    return Buffer.from(memory, HEADER_ROOM, size);
  };

  give(content: Buffer | undefined): void {
    if (!content) return;
    if (content.length > LARGE_OBJECT) {
      this.large.get(content)?.resize(0);
      this.large.delete(content);
    } else if (this.spare.length < MOST_SPARE && this.reusable.has(content.buffer)) this.spare.push(content.buffer);
  }

  /** As `hashObject`. With the header right before the content one call does it, which is much cheaper than three. */
  idOf(hash: HashAlgorithm, object: GitObject): ObjectId {
    const { type, content } = object;
    if (!this.reusable.has(content.buffer)) return hashObject(hash, object);
    const header = encodeObjectHeader({ type, size: content.length });
    const whole = new Uint8Array(content.buffer, HEADER_ROOM - header.length, header.length + content.length);
    whole.set(header);
    return hashAtOnce(hash.name, whole);
  }

  /** Lets go of large objects, so that another thread may have its turn. */
  endTree(): void {
    if (!this.hasLock) return;
    for (const content of this.large.keys()) this.give(content);
    this.hasLock = false;
    Atomics.store(this.lock, 0, 0);
    Atomics.notify(this.lock, 0);
  }

  private takeLarge(size: number): Buffer {
    while (!this.hasLock && Atomics.compareExchange(this.lock, 0, 0, 1) !== 0) Atomics.wait(this.lock, 0, 1);
    this.hasLock = true;
    const memory = new ArrayBuffer(size, { maxByteLength: size });
    const content = Buffer.from(memory, 0, size);
    this.large.set(content, memory);
    return content;
  }
}
