import type { ObjectId } from "../../formats/hash.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import { BitmapFile } from "../../formats/pack/bitmap-file.ts";
import { ifSound } from "../errors.ts";
import type { BinaryFile } from "../git-file.ts";
import type { Job } from "../job.ts";
import { type Owner, ownerOf } from "./bitmap-owner.ts";

const OWNER_CHECKSUM_AT = 12;

/** What is known of the object that a bit stands for. */
export interface BitObject {
  id: ObjectId | undefined;
  type: ObjectType | undefined;
  nameHash: number | undefined;
}

/** A `.bitmap` with the pack or multi-pack-index that gives its bits their meaning. */
export class Bitmap {
  private constructor(
    readonly file: BinaryFile,
    readonly bitmaps: BitmapFile,
    readonly owner: Owner,
    private readonly positionOfBit: (bit: number) => number | undefined,
  ) {}

  static async open(file: BinaryFile, job: Job): Promise<Bitmap> {
    const bitmaps = new BitmapFile(file.source, file.hash);
    const { header } = bitmaps;
    const owner = ownerOf(
      file.path,
      file.hash,
      header && { checksum: header.ownerChecksum, offset: OWNER_CHECKSUM_AT },
    );
    return new Bitmap(file, bitmaps, owner, (await owner.table?.positionsOfBits(job)) ?? (() => undefined));
  }

  /** How many objects the layers below have. */
  get first(): number {
    return this.owner.table?.first ?? Math.max(0, this.bitmaps.bitCount - this.bitmaps.objectCount);
  }

  readonly idAt = (position: number): ObjectId | undefined => this.owner.table?.idAt(position);

  readonly idOfBit = (bit: number): ObjectId | undefined => {
    const position = this.positionOfBit(bit);
    return position === undefined ? undefined : this.idAt(position);
  };

  objectOfBit(bit: number): BitObject {
    const position = this.positionOfBit(bit);
    return {
      id: this.idOfBit(bit),
      type: ifSound(() => this.bitmaps.typeOf(bit)),
      nameHash: position === undefined ? undefined : this.bitmaps.nameHashAt(position - this.first),
    };
  }
}
