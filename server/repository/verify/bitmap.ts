import { type BitSet, type Ewah, measureEwah } from "../../formats/ewah.ts";
import type { ObjectId } from "../../formats/hash.ts";
import type { BitmapFile } from "../../formats/pack/bitmap-file.ts";
import { ifSound } from "../errors.ts";
import type { BinaryFile } from "../git-file.ts";
import { Bitmap } from "../objects/bitmap.ts";
import { tableFor } from "./companions.ts";
import { scanContent } from "./content.ts";
import { type Check, type Objects, whyUnfit } from "./findings.ts";
import { IdSet } from "./id-set.ts";

/** That these commits reach just these objects. */
interface Claim {
  offset: number;
  what: string;
  tips: ObjectId[];
  parts: Ewah[];
  count: number;
}

export async function checkBitmap(file: BinaryFile, check: Check): Promise<void> {
  const { path, hash } = file;
  const { findings, job, objects } = check;
  const bitmap = await Bitmap.open(file, job);
  const { bitmaps } = bitmap;
  findings.addProblems(path, bitmaps.problems);
  if (bitmaps.problems.length > 0) return;
  checkLookupTable(path, bitmaps, check);
  const claims = await claimsOf(bitmap, check);
  const table = tableFor(path, bitmap.owner, bitmaps.objectCount, check);
  if (!table || !objects) return;
  // An object's number in this set is its bit.
  const ids = IdSet.empty(hash, table.first + table.count);
  for (let bit = 0; bit < table.first + table.count; bit++) {
    const id = bitmap.idOfBit(bit);
    if (!id || !ids.add(Buffer.from(id, "hex"))) {
      findings.gaps.add("What a bitmap's bits stand for, where the order of its objects cannot be told.");
      return;
    }
    const type = bitmaps.typeOf(bit);
    const why = bit < table.first ? undefined : type ? whyUnfit(objects, id, type) : `${id} with no type`;
    const offset = (bitmaps.types.find((each) => each.type === type) ?? bitmaps.types[0])?.offset;
    if (why) findings.add({ path, offset, message: `has a bit for ${why}` });
    if (job.isDue) await job.pause("Checking a bitmap's types", bit, table.first + table.count);
  }
  const closure = new Closure(bitmap, ids, objects, check);
  // A commit reaches more than each of its ancestors, so they come first and their bitmaps end its walk.
  for (const [done, claim] of claims.sort((a, b) => a.count - b.count).entries()) {
    await job.pause("Checking bitmaps", done, claims.length);
    const why = await closure.refute(claim);
    if (why) findings.add({ path, offset: claim.offset, message: `the bitmap of ${claim.what} ${why}` });
  }
}

function checkLookupTable(path: string, bitmaps: BitmapFile, { findings }: Check): void {
  const entries = new Map(bitmaps.entryOffsets.map((offset, entry) => [offset, bitmaps.entryAt(entry)]));
  for (let number = 0, row = bitmaps.lookupRowAt(0); row; row = bitmaps.lookupRowAt(++number)) {
    const entry = entries.get(row.offset);
    const base = row.xorRow === undefined ? undefined : (bitmaps.lookupRowAt(row.xorRow)?.offset ?? -1);
    const isSorted = number === 0 || (bitmaps.lookupRowAt(number - 1)?.position ?? 0) < row.position;
    if (entry?.position !== row.position || base !== bitmaps.entryOffsets[entry.base ?? -1] || !isSorted)
      findings.add({
        path,
        offset: entry?.offset,
        message: `row ${number} of its lookup table does not fit its entries`,
      });
  }
}

async function claimsOf({ bitmaps, idAt, idOfBit }: Bitmap, { job }: Check): Promise<Claim[]> {
  const claims: Claim[] = [];
  for (const [entry, offset] of bitmaps.entryOffsets.entries()) {
    const { position } = bitmaps.entryAt(entry);
    const id = idAt(position);
    const parts = [...bitmaps.partsOf(entry)];
    const { count } = bitmaps.expand(parts);
    claims.push({ offset, what: id ?? `position ${position}`, tips: id ? [id] : [], parts, count });
    if (job.isDue) await job.pause();
  }
  for (const [position, offset] of bitmaps.pseudoMergeOffsets.entries()) {
    const { commits, objects } = bitmaps.pseudoMergeAt(position);
    const tips = bitmaps
      .expand([commits])
      .slice()
      .flatMap((bit) => idOfBit(bit) ?? []);
    const { count } = measureEwah(objects, bitmaps.bitCount);
    claims.push({ offset, what: `pseudo-merge ${position}`, tips, parts: [objects], count });
    if (job.isDue) await job.pause();
  }
  return claims;
}

const WALKED = 1;
const INHERITED = 2;

/** Works out what commits reach, from the objects and from the bitmaps that have proved right. */
class Closure {
  private readonly proved = new Map<ObjectId, Ewah[]>();
  private readonly reached: Uint8Array;
  private outsider: ObjectId | undefined;
  private isWhole = true;

  constructor(
    private readonly bitmap: Bitmap,
    private readonly ids: IdSet,
    private readonly objects: Objects,
    private readonly check: Check,
  ) {
    this.reached = new Uint8Array(ids.data.count);
  }

  /** Says what is wrong with a claim. */
  async refute({ tips, parts }: Claim): Promise<string | undefined> {
    const { reached, bitmap } = this;
    reached.fill(0);
    this.outsider = undefined;
    this.isWhole = true;
    await this.walk(tips);
    if (this.outsider) return `cannot be whole: ${this.outsider} is reached, and has no bit`;
    if (!this.isWhole) {
      this.check.findings.gaps.add("The bitmaps of commits that reach a damaged object.");
      return undefined;
    }
    const claimed = bitmap.bitmaps.expand(parts);
    const wrong = reached.findIndex((mark, bit) => mark > 0 !== claimed.has(bit));
    if (wrong >= 0)
      return `${reached[wrong] ? "lacks" : "has"} ${bitmap.idOfBit(wrong)}, which is ${reached[wrong] ? "" : "not "}reached`;
    if (tips[0] && tips.length === 1) this.proved.set(tips[0], parts);
    return undefined;
  }

  /** Commits first, so that as few trees as can be are left to read. */
  private async walk(tips: ObjectId[]): Promise<void> {
    const { job } = this.check;
    const commits: ObjectId[] = [];
    const trees: ObjectId[] = [];
    const link = (bytes: Buffer, at: number, type: string) => {
      const bit = this.ids.find(bytes, at);
      if (this.reached[bit]) return;
      const id = bytes.toString("hex", at, at + this.bitmap.file.hash.size);
      if (bit < 0) this.outsider = id;
      else this.reached[bit] = WALKED;
      if (bit >= 0 && type !== "blob") (type === "tree" ? trees : commits).push(id);
    };
    for (const tip of tips) link(Buffer.from(tip, "hex"), 0, "commit");
    for (const queue of [commits, trees]) {
      for (const id of queue) {
        if (this.reached[this.ids.numberOf(id)] === INHERITED) continue;
        const parts = this.proved.get(id);
        const object = parts ? undefined : ifSound(() => this.objects.repository.objects.read(id));
        if (parts) this.inherit(this.bitmap.bitmaps.expand(parts));
        else if (object) scanContent(object, this.bitmap.file.hash, { link });
        else this.isWhole = false;
        if (job.isDue) await job.pause();
      }
    }
  }

  private inherit(bits: BitSet): void {
    for (let bit = 0; bit < this.reached.length; bit++) if (bits.has(bit)) this.reached[bit] = INHERITED;
  }
}
