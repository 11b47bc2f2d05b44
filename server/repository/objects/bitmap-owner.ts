import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { Idx } from "../../formats/pack/idx.ts";
import { DamageError, ifSound, inFile, isDataError } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { isFile } from "../files.ts";
import type { Job } from "../job.ts";
import { MidxChain, midxPathOf } from "./midx-chain.ts";
import { Pack, siblingOf } from "./pack.ts";
import { packOrder } from "./pack-order.ts";

/** The objects of an idx or of a multi-pack-index. A position counts their ids in sorted order. */
export interface ObjectTable {
  /** Of the pack or the multi-pack-index, as the files that belong to it repeat it. */
  checksum: string;
  /** How many objects the layers below have. Its own `count` objects come after them. */
  first: number;
  count: number;
  idAt(position: number): ObjectId | undefined;
  /** The nth object in pack order is the one that bit n of a bitmap stands for. */
  positionsOfBits(job: Job): Promise<(bit: number) => number | undefined>;
}

/** What a `.bitmap`, a `.rev` or a `.mtimes` belongs to, which is where the ids are that it leaves out. */
export interface Owner {
  kind: "pack" | "multi-pack-index";
  path: string;
  /** The file that lists the ids: the idx, or the multi-pack-index itself. */
  tablePath: string;
  sources: string[];
  /** Absent if that file is missing, or if there is a fault. */
  table?: ObjectTable;
  fault?: Error;
}

/** `claimed` is the owner's checksum as the file at `path` has it, and where. Another file's ids would mislead. */
export function ownerOf(path: string, hash: HashAlgorithm, claimed?: { checksum: string; offset: number }): Owner {
  const midxPath = midxPathOf(path);
  const tablePath = midxPath ?? siblingOf(path, "idx");
  const ownerPath = midxPath ?? siblingOf(path, "pack");
  const kind = midxPath ? "multi-pack-index" : "pack";
  const owner: Owner = { kind, path: ownerPath, tablePath, sources: [tablePath, ownerPath] };
  if (!isFile(tablePath)) return owner;
  try {
    const chain = midxPath ? new MidxChain(midxPath, hash) : undefined;
    if (chain) owner.sources = chain.sources;
    const table = chain ? tableOfChain(chain) : tableOfPack(ownerPath, hash);
    if (!claimed || claimed.checksum === table.checksum) return { ...owner, table };
    const cause = `was made for the ${kind} with checksum ${claimed.checksum}, but the one beside it has ${table.checksum}`;
    return { ...owner, fault: new DamageError(path, cause, claimed.offset) };
  } catch (error) {
    if (!isDataError(error)) throw error;
    return { ...owner, fault: error };
  }
}

function tableOfChain(chain: MidxChain): ObjectTable {
  const { first, midx } = chain.top;
  return {
    checksum: midx.checksum,
    first,
    count: midx.count,
    idAt: (position) => chain.idAt(position),
    positionsOfBits: async () => (bit) => chain.positionOfBit(bit),
  };
}

function tableOfPack(packPath: string, hash: HashAlgorithm): ObjectTable {
  const idxSource = FileSource.open(siblingOf(packPath, "idx"));
  const idx = inFile(idxSource.path, () => new Idx(idxSource, hash));
  return {
    checksum: idx.packChecksum,
    first: 0,
    count: idx.count,
    idAt: (position) => (position < idx.count ? idx.ids.idAt(position) : undefined),
    async positionsOfBits(job) {
      const pack = ifSound(() => new Pack(FileSource.open(packPath), idx, idxSource, hash));
      const order = await (pack && packOrder(pack, job))?.catch((error: unknown) => {
        if (!isDataError(error)) throw error;
      });
      return (bit) => order?.idxPositions[bit];
    },
  };
}
