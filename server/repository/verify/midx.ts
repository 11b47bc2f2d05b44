import { basename, dirname, join } from "node:path";
import { type Midx, packNameOf, readMidx } from "../../formats/pack/midx.ts";
import { Reader } from "../../formats/reader.ts";
import { grouped } from "../../formats/text.ts";
import { isFile } from "../files.ts";
import type { BinaryFile } from "../git-file.ts";
import { isInChainFolder, MidxChain, type MidxLayer } from "../objects/midx-chain.ts";
import { Pack, siblingOf } from "../objects/pack.ts";
import type { Check } from "./findings.ts";
import { whyUnfindable } from "./sorted-ids.ts";

export async function checkMidx({ path, hash, source }: BinaryFile, check: Check): Promise<void> {
  const { findings, job } = check;
  const reader = new Reader(source, hash);
  reader.recover(() => readMidx(reader));
  findings.addProblems(path, reader.problems);
  const chain = new MidxChain(path, hash);
  const { midx, first } = chain.top;
  const fault = (offset: number, message: string) => findings.add({ path, offset, message });
  const chunkAt = (id: string) => midx.chunks.get(id)?.offset ?? 0;
  if (chain.place && !path.endsWith(`-${midx.checksum}.midx`))
    fault(source.size - hash.size, `ends in ${midx.checksum}, which is not the checksum that it is named by`);
  const packs = await openPacks(chain.top, hash, check);
  const counts = packs.map(() => 0);
  for (let row = 0; row < midx.count; row++) {
    const id = midx.ids.idAt(row);
    const why = whyUnfindable(midx.ids, row, id);
    if (why) fault(chunkAt("OIDL") + row * hash.size, why);
    const { pack, offset } = midx.locationAt(row);
    counts[pack] = (counts[pack] ?? 0) + 1;
    const holder = packs[pack];
    if (holder && !listsAt(holder, id, offset))
      fault(
        chunkAt("OOFF") + row * 8,
        `puts ${id} at offset ${grouped(offset)} of ${holder.name}, but the idx does not`,
      );
    if (job.isDue) await job.pause("Checking the multi-pack-index", row, midx.count);
  }
  for (const [number, pack] of packs.entries()) {
    const bits = midx.bitsOfPack(number);
    if (bits && bits.count !== counts[number])
      fault(chunkAt("BTMP") + number * 8, `gives ${midx.packNames[number]} a number of bits other than its objects'`);
    // A layer leaves out what the layers below have.
    if (pack && first === 0) await checkCovers(chain.top, pack, check);
  }
  if (!midx.chunks.has("RIDX")) return;
  const rowAt = (nth: number) => (midx.positionInOrder(nth) ?? 0) - first;
  await checkPseudoPackOrder(midx, { path, at: chunkAt("RIDX"), rowAt }, check);
}

/** A pack may hold an object twice. */
function listsAt({ idx }: Pack, id: string, offset: number): boolean {
  for (let row = idx.ids.positionOf(id) ?? idx.count; row < idx.count && idx.ids.idAt(row) === id; row++)
    if (idx.offsetAt(row) === offset) return true;
  return false;
}

async function openPacks({ path, midx }: MidxLayer, hash: BinaryFile["hash"], { findings, objects }: Check) {
  const folder = isInChainFolder(path) ? dirname(dirname(path)) : dirname(path);
  const packs: (Pack | undefined)[] = midx.packNames.map(() => undefined);
  for (const [number, name] of midx.packNames.entries()) {
    const packPath = join(folder, packNameOf(name) ?? "");
    if (isFile(packPath) && isFile(siblingOf(packPath, "idx")))
      await findings.during(packPath, () => (packs[number] = Pack.open(packPath, hash)));
    else if (objects)
      findings.add({
        path,
        offset: midx.chunks.get("PNAM")?.offset,
        message: `names ${name}, which is missing or has no pack`,
      });
    else findings.gaps.add(`${basename(path)} against the packs that are not beside it.`);
  }
  return packs;
}

async function checkCovers({ path, midx }: MidxLayer, { idx, name }: Pack, { findings, job }: Check): Promise<void> {
  for (let row = 0; row < idx.count; row++) {
    const id = idx.ids.idAt(row);
    if (midx.ids.positionOf(id) === undefined)
      findings.add({ path, offset: midx.chunks.get("OIDL")?.offset, message: `lacks ${id}, which ${name} holds` });
    if (job.isDue) await job.pause();
  }
}

/** The preferred pack comes first, then the others by number, and each pack's objects by offset. */
export async function checkPseudoPackOrder(
  midx: Midx,
  { path, at, rowAt }: { path: string; at: number; rowAt(nth: number): number },
  { findings, job }: Check,
): Promise<void> {
  let preferred: number | undefined;
  let previous = { rank: -1, offset: -1 };
  for (let nth = 0; nth < midx.count; nth++) {
    const row = rowAt(nth);
    const fault = (message: string) => findings.add({ path, offset: at + nth * 4, message });
    if (row < 0 || row >= midx.count) {
      fault("has a position in its pseudo-pack order that is no object's");
      continue;
    }
    const { pack, offset } = midx.locationAt(row);
    preferred ??= pack;
    const rank = pack === preferred ? -1 : pack;
    if (rank < previous.rank || (rank === previous.rank && offset <= previous.offset))
      fault(`has ${midx.ids.idAt(row)} out of place in its pseudo-pack order`);
    previous = { rank, offset };
    if (job.isDue) await job.pause();
  }
}
