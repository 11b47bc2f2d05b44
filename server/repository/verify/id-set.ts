import { randomInt } from "node:crypto";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";

/** What an `IdSet` is made of. Other threads can read it without a copy. */
export interface IdSetData {
  /** Of an id, in 32-bit words. */
  width: number;
  /** A tree may name any ids, so where they fall must not be foreseeable. */
  seed: number;
  count: number;
  words: Int32Array;
  /** An id's number plus one, or 0. At most half are taken. */
  slots: Int32Array;
}

function room(count: number, width: number): Pick<IdSetData, "words" | "slots"> {
  const integers = (length: number) => new Int32Array(new SharedArrayBuffer(length * 4));
  return { words: integers(count * width), slots: integers(2 ** Math.ceil(Math.log2(count * 2))) };
}

/** Ids, numbered from 0 as they are added. It takes them as bytes, since a history's trees name many millions. */
export class IdSet {
  private readonly key: Int32Array;

  constructor(readonly data: IdSetData) {
    this.key = new Int32Array(data.width);
  }

  static empty({ size }: HashAlgorithm, expected = 0): IdSet {
    return new IdSet({ width: size / 4, seed: randomInt(2 ** 31), count: 0, ...room(expected + 16, size / 4) });
  }

  /** The number of the id at a place in `bytes`, or -1. */
  find(bytes: Buffer, at: number): number {
    const { key } = this;
    for (let word = 0; word < key.length; word++) key[word] = bytes.readInt32LE(at + word * 4);
    return (this.data.slots[this.slotOfKey()] ?? 0) - 1;
  }

  numberOf(id: ObjectId): number {
    return this.find(Buffer.from(id, "hex"), 0);
  }

  /** Says whether the id is new. */
  add(bytes: Buffer, at = 0): boolean {
    if (this.find(bytes, at) >= 0) return false;
    const { data } = this;
    if (data.count * data.width === data.words.length) this.grow();
    this.append();
    return true;
  }

  addAll({ words, count, width }: IdSetData): void {
    const bytes = Buffer.alloc(width * 4);
    for (let number = 0; number < count; number++) {
      for (let word = 0; word < width; word++) bytes.writeInt32LE(words[number * width + word] ?? 0, word * 4);
      this.add(bytes);
    }
  }

  /** Whether each id of another set is in this one. */
  covers({ words, count, width }: IdSetData): boolean {
    for (let number = 0; number < count; number++) {
      this.key.set(words.subarray(number * width, (number + 1) * width));
      if (!this.data.slots[this.slotOfKey()]) return false;
    }
    return true;
  }

  private append(): void {
    const { data } = this;
    data.words.set(this.key, data.count * data.width);
    data.slots[this.slotOfKey()] = ++data.count;
  }

  private grow(): void {
    const old = { ...this.data };
    const key = this.key.slice();
    Object.assign(this.data, room(old.count * 2, old.width), { count: 0 });
    this.addAll(old);
    this.key.set(key);
  }

  /** The slot that has the key, or the free one where it belongs. */
  private slotOfKey(): number {
    const { key } = this;
    const { words, slots, width, seed } = this.data;
    let mixed = seed;
    for (let word = 0; word < width; word++) {
      mixed = Math.imul(mixed ^ (key[word] ?? 0), 0x9e3779b1);
      mixed ^= mixed >>> 15;
    }
    for (let slot = mixed & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const start = ((slots[slot] ?? 0) - 1) * width;
      if (start < 0) return slot;
      let word = 0;
      while (word < width && words[start + word] === key[word]) word++;
      if (word === width) return slot;
    }
  }
}
