const CHUNK_BITS = 16;
const CHUNK_MASK = 2 ** CHUNK_BITS - 1;

/** A list of 32-bit integers, 0 until they are set. It grows by chunks, so that millions are never copied. */
export class Integers {
  length = 0;
  private readonly chunks: Int32Array[] = [];

  get(at: number): number {
    return this.chunks[at >> CHUNK_BITS]?.[at & CHUNK_MASK] ?? 0;
  }

  set(at: number, value: number): void {
    let chunk = this.chunks[at >> CHUNK_BITS];
    for (; !chunk; chunk = this.chunks[at >> CHUNK_BITS]) this.chunks.push(new Int32Array(CHUNK_MASK + 1));
    chunk[at & CHUNK_MASK] = value;
    if (at >= this.length) this.length = at + 1;
  }

  push(value: number): void {
    this.set(this.length, value);
  }
}
