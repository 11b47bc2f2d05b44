import { basename, dirname, join } from "node:path";
import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { Midx } from "../../formats/pack/midx.ts";
import { readRev } from "../../formats/pack/rev.ts";
import { Reader } from "../../formats/reader.ts";
import { ifSound, inFile } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { isFile, readText } from "../files.ts";
import { siblingOf } from "./pack.ts";

const SINGLE = "multi-pack-index";
const CHAIN_FOLDER = "multi-pack-index.d";
const CHAIN = "multi-pack-index-chain";

export function isInChainFolder(path: string): boolean {
  return basename(dirname(path)) === CHAIN_FOLDER;
}

/** The multi-pack-index that a `.bitmap` or a `.rev` belongs to, going by its name. Nothing for that of a pack. */
export function midxPathOf(path: string): string | undefined {
  if (!basename(path).startsWith(`${SINGLE}-`)) return undefined;
  const layer = siblingOf(path, "midx");
  return isInChainFolder(path) || isFile(layer) ? layer : join(dirname(path), SINGLE);
}

/** One multi-pack-index. In a chain, its positions and its bits count on from those of the layers below. */
export class MidxLayer {
  readonly midx: Midx;
  readonly first: number;
  private rev: { source: FileSource; count: number; positionsAt: number } | false | undefined;

  /** If `first` is not given, it is worked out from the file. */
  constructor(
    readonly path: string,
    private readonly hash: HashAlgorithm,
    first?: number,
  ) {
    this.midx = inFile(path, () => new Midx(FileSource.open(path), hash));
    this.first = first ?? ifSound(() => this.midx.lowestPosition()) ?? 0;
  }

  companion(extension: "bitmap" | "rev"): string {
    return join(dirname(this.path), `${SINGLE}-${this.midx.checksum}.${extension}`);
  }

  /** For a position, and for a bit. */
  covers(number: number): boolean {
    return number >= this.first && number < this.first + this.midx.count;
  }

  /** From the RIDX chunk, or from the `.rev` that older versions of git write instead. */
  positionOfBit(bit: number): number | undefined {
    const nth = bit - this.first;
    if (this.midx.chunks.has("RIDX")) return ifSound(() => this.midx.positionInOrder(nth));
    this.rev ??=
      ifSound(() => {
        const source = FileSource.open(this.companion("rev"));
        return { source, ...readRev(new Reader(source, this.hash)) };
      }) ?? false;
    if (!this.rev || nth >= this.rev.count) return undefined;
    return this.first + this.rev.source.read(this.rev.positionsAt + nth * 4, 4).readUInt32BE(0);
  }
}

/** A multi-pack-index, with the layers below it if it is in a chain. */
export class MidxChain {
  readonly top: MidxLayer;
  /** Set if a chain file lists it. */
  readonly place: { chainPath: string; below: string[]; length: number } | undefined;
  /** Every file that was looked at. */
  readonly sources: string[];
  /** Those that can be read, lowest first. */
  private readonly layers: MidxLayer[] = [];

  constructor(path: string, hash: HashAlgorithm) {
    const chainPath = join(dirname(path), CHAIN);
    const isSingle = basename(path) === SINGLE;
    const listed = (isSingle ? undefined : ifSound(() => readText(chainPath)))?.match(/^[0-9a-f]+$/gm) ?? [];
    const paths = [...new Set(listed)].map((checksum) => join(dirname(path), `${SINGLE}-${checksum}.midx`));
    const depth = paths.indexOf(path);
    this.place = depth < 0 ? undefined : { chainPath, below: paths.slice(0, depth), length: paths.length };
    let first = isSingle || this.place ? 0 : undefined;
    for (const below of this.place?.below ?? []) {
      const layer: MidxLayer | undefined = ifSound(() => new MidxLayer(below, hash, first));
      if (layer) this.layers.push(layer);
      first = layer && layer.first + layer.midx.count;
    }
    this.top = new MidxLayer(path, hash, first);
    this.layers.push(this.top);
    this.sources = [path, chainPath, ...(this.place?.below ?? []), this.top.companion("rev")];
  }

  layerOf(positionOrBit: number): MidxLayer | undefined {
    return this.layers.findLast((layer) => layer.covers(positionOrBit));
  }

  idAt(position: number): ObjectId | undefined {
    const layer = this.layerOf(position);
    return layer?.midx.ids.idAt(position - layer.first);
  }

  positionOfBit(bit: number): number | undefined {
    return this.layerOf(bit)?.positionOfBit(bit);
  }
}
