/** An object above this is streamed if no delta needs it, and otherwise held by one thread at a time. */
export const LARGE_OBJECT = 8 * 1024 * 1024;
const MOST_SPARE = 8;

/** One thread's memory for objects. It is used again, since fresh memory for each object costs as much as hashing it. */
export class Buffers {
  private readonly spare: ArrayBufferLike[] = [];
  private readonly own = new WeakSet<ArrayBufferLike>();
  private hasLock = false;

  /** `lock` is shared by all threads: 1 while one of them holds large objects. */
  constructor(private readonly lock: Int32Array) {}

  take = (size: number): Buffer => {
    if (size > LARGE_OBJECT) {
      while (!this.hasLock && Atomics.compareExchange(this.lock, 0, 0, 1) !== 0) Atomics.wait(this.lock, 0, 1);
      this.hasLock = true;
    }
    let memory = this.spare.pop();
    if (!memory || memory.byteLength < size) {
      memory = Buffer.allocUnsafeSlow(Math.ceil(size * 1.25)).buffer;
      this.own.add(memory);
    }
    return Buffer.from(memory, 0, size);
  };

  give(content: Buffer | undefined): void {
    if (content && this.spare.length < MOST_SPARE && this.own.has(content.buffer)) this.spare.push(content.buffer);
  }

  /** Lets go of large objects, so that another thread may have its turn. */
  endTree(): void {
    if (!this.hasLock) return;
    this.spare.length = 0;
    this.hasLock = false;
    Atomics.store(this.lock, 0, 0);
    Atomics.notify(this.lock, 0);
  }
}
