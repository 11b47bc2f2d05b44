import type { ByteSource } from "../../formats/source.ts";
import type { Job } from "../job.ts";
import type { StoredObject } from "./stored.ts";

/** How much is kept behind the furthest read, so that a page can be read more than once. */
const KEPT_BEHIND = 1024 * 1024;

/** An object's content by position. Deflate can only be read forwards, so going far back starts it again. */
export class ContentSource implements ByteSource {
  private chunks: Iterator<Buffer>;
  private held: Buffer[] = [];
  private heldStart = 0;
  private heldEnd = 0;
  /** Set once inflating has failed. Reads past the fault come back short. */
  error: unknown;

  constructor(
    private readonly object: StoredObject,
    readonly size: number,
  ) {
    this.chunks = object.chunks()[Symbol.iterator]();
  }

  /** Inflates up to `offset` without holding the thread, so that reads near it are quick. */
  async approach(offset: number, job: Job): Promise<void> {
    this.rewindTo(offset);
    while (this.heldEnd < offset && this.pull(offset))
      if (job.isDue) await job.pause("Inflating", this.heldEnd, offset);
  }

  read(offset: number, length: number): Buffer {
    this.rewindTo(offset);
    const end = Math.min(offset + length, this.size);
    // Reading one step past the end is what finds a wrong checksum.
    while ((this.heldEnd < end || end === this.size) && this.pull(offset));
    let start = this.heldStart;
    const parts = this.held.map((chunk) => {
      const part = chunk.subarray(Math.max(0, offset - start), Math.max(0, end - start));
      start += chunk.length;
      return part;
    });
    return Buffer.concat(parts);
  }

  private rewindTo(offset: number): void {
    if (offset >= this.heldStart) return;
    this.chunks = this.object.chunks()[Symbol.iterator]();
    this.held = [];
    this.heldStart = this.heldEnd = 0;
  }

  private pull(needed: number): boolean {
    try {
      const step = this.chunks.next();
      if (step.done) return false;
      this.held.push(step.value);
      this.heldEnd += step.value.length;
    } catch (error) {
      this.error = error;
      return false;
    }
    const keepFrom = Math.min(needed, this.heldEnd) - KEPT_BEHIND;
    for (let first = this.held[0]; first && this.heldStart + first.length < keepFrom; first = this.held[0]) {
      this.heldStart += first.length;
      this.held.shift();
    }
    return true;
  }
}
