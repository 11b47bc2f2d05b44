import { basename } from "node:path";
import { Mtimes } from "../../formats/pack/mtimes.ts";
import { readRev } from "../../formats/pack/rev.ts";
import { Reader } from "../../formats/reader.ts";
import { grouped } from "../../formats/text.ts";
import { inFile } from "../errors.ts";
import { isFile } from "../files.ts";
import type { BinaryFile } from "../git-file.ts";
import { type ObjectTable, type Owner, ownerOf } from "../objects/bitmap-owner.ts";
import { MidxChain } from "../objects/midx-chain.ts";
import { Pack } from "../objects/pack.ts";
import type { Check } from "./findings.ts";
import { checkPseudoPackOrder } from "./midx.ts";

/** The ids that a file leaves to its pack or multi-pack-index, if it is that one's and has as many objects. */
export function tableFor(path: string, owner: Owner, count: number, { findings }: Check): ObjectTable | undefined {
  const { table, fault, tablePath } = owner;
  if (fault) throw fault;
  if (!table) findings.gaps.add(`${basename(path)} against ${basename(tablePath)}, which is not there.`);
  if (!table || table.count === count) return table;
  const message = `is for ${grouped(count)} objects, but ${basename(tablePath)} lists ${grouped(table.count)}`;
  findings.add({ path, offset: 12, message });
  return undefined;
}

function claimedOwner({ path, hash, source }: BinaryFile, checksum: string): Owner {
  return ownerOf(path, hash, { checksum, offset: source.size - 2 * hash.size });
}

export async function checkMtimes(file: BinaryFile, check: Check): Promise<void> {
  const { count, packChecksum } = new Mtimes(file.source, file.hash);
  if ((file.source.size - 2 * file.hash.size) % 4 !== 0)
    check.findings.add({ path: file.path, offset: 12, message: "has a size that no number of objects explains" });
  tableFor(file.path, claimedOwner(file, packChecksum), count, check);
}

export async function checkRev(file: BinaryFile, check: Check): Promise<void> {
  const { path, source, hash } = file;
  const { findings, job } = check;
  const reader = new Reader(source, hash);
  const { count, positionsAt, packChecksum } = readRev(reader);
  findings.addProblems(path, reader.problems);
  const owner = claimedOwner(file, packChecksum);
  if (!tableFor(path, owner, count, check)) return;
  const rows = Array.from({ length: count }, () => 0);
  reader.seek(positionsAt);
  for (let nth = 0; nth < count; nth++) rows[nth] = reader.u32("Position in the idx");
  const order = { path, at: positionsAt, rowAt: (nth: number) => rows[nth] ?? 0 };
  if (owner.kind !== "pack") return checkPseudoPackOrder(new MidxChain(owner.path, hash).top.midx, order, check);
  if (!isFile(owner.path)) {
    findings.gaps.add(`${basename(path)} against ${basename(owner.path)}, which is not there.`);
    return;
  }
  const offsets = inFile(owner.tablePath, () => Pack.open(owner.path, hash).idx.offsets());
  const sorted = offsets.toSorted();
  for (const [nth, row] of rows.entries()) {
    if (offsets[row] !== sorted[nth]) {
      const message = `gives position ${grouped(row)} for the entry at offset ${grouped(sorted[nth] ?? 0)}, but the idx has another there`;
      findings.add({ path, offset: positionsAt + nth * 4, message });
    }
    if (nth % 1024 === 0 && job.isDue) await job.pause();
  }
}
