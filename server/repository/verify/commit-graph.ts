import { basename } from "node:path";
import { readHeader } from "../../formats/commit-graph/layout.ts";
import type { ObjectId } from "../../formats/hash.ts";
import { headerValue } from "../../formats/object/headers.ts";
import { Reader } from "../../formats/reader.ts";
import { basePathsOf, type CommitGraph, chainOf, type LayerFile, openLayer } from "../commit-graph.ts";
import { ifSound } from "../errors.ts";
import { isFile } from "../files.ts";
import type { BinaryFile } from "../git-file.ts";
import { type Check, type Objects, whyUnfit } from "./findings.ts";
import { whyUnfindable } from "./sorted-ids.ts";

const HIGHEST_LEVEL = 0x3fffffff;
const DATE_RANGE = 2 ** 34;

export async function checkCommitGraph({ path, hash, source }: BinaryFile, check: Check): Promise<void> {
  const { findings, job, objects } = check;
  const file = openLayer(path, hash);
  const { layer } = file;
  const { chunks } = readHeader(new Reader(source, hash));
  const fault = (offset: number | undefined, message: string) => findings.add({ path, offset, message });
  if (/^graph-[0-9a-f]+\.graph$/.test(basename(path)) && !path.endsWith(`-${layer.checksum}.graph`))
    fault(source.size - hash.size, `ends in ${layer.checksum}, which is not the checksum that it is named by`);
  const bases = basePathsOf(file, objects?.repository);
  const lost = bases.find((base) => !isFile(base));
  if (lost && objects) fault(chunks.get("BASE")?.offset, `lies on ${basename(lost)}, which is missing`);
  else if (lost) findings.gaps.add(`The parents in ${basename(path)}: ${basename(lost)} is not beside it.`);
  const graph = lost ? undefined : chainOf([...bases.map((base) => openLayer(base, hash)), file]);
  for (let row = 0; row < layer.count; row++) {
    const id = layer.ids.idAt(row);
    const why = whyUnfindable(layer.ids, row, id);
    if (why) fault((chunks.get("OIDL")?.offset ?? 0) + row * hash.size, why);
    layer.filterPlaceAt(row);
    const clause =
      graph &&
      ((objects && differenceFromCommit(graph, graph.topStart + row, id, objects)) ||
        wrongGeneration(graph, file, row));
    if (clause) fault(layer.offsetAt(row), clause);
    if (job.isDue) await job.pause("Checking the commit-graph", row, layer.count);
  }
}

function differenceFromCommit(
  graph: CommitGraph,
  position: number,
  id: ObjectId,
  objects: Objects,
): string | undefined {
  const why = whyUnfit(objects, id, "commit");
  const commit = why ? undefined : ifSound(() => objects.repository.objects.commit(id));
  if (!commit) return why && `lists ${why}`;
  const tree = graph.treeAt(position);
  if (tree !== commit.tree) return `gives ${id} the tree ${tree}, but the commit has ${commit.tree}`;
  const parents = graph.parentsAt(position, commit.parents.length + 1).map((parent) => graph.idAt(parent));
  if (parents.join() !== commit.parents.join()) return `gives ${id} other parents than the commit has`;
  // Versions of git differ on what date a malformed line has.
  const seconds = /^[^<>]*<[^<>]*> (\d{1,15}) [+-]\d+$/.exec(headerValue(commit, "committer")?.toString() ?? "")?.[1];
  const date = graph.dateAt(position);
  if (!seconds || Number(seconds) % DATE_RANGE === date) return undefined;
  return `gives ${id} the date ${date}, but the commit has ${seconds}`;
}

function wrongGeneration(graph: CommitGraph, { layer }: LayerFile, row: number): string | undefined {
  const position = graph.topStart + row;
  const parents = graph.parentsAt(position, graph.count);
  const level = layer.levelAt(row);
  const least = parents.reduce((highest, parent) => Math.max(highest, levelOf(graph, parent) + 1), 1);
  // The first versions of git to write the file left all levels at 0.
  if (level === 0 ? least > 1 : level < Math.min(least, HIGHEST_LEVEL))
    return `gives ${graph.idAt(position)} the level ${level}, which is not above its parents'`;
  const generation = graph.generationAt(position);
  const isLate = (parent: number) => graph.generationAt(parent) >= generation;
  if (graph.hasCorrectedDates && parents.some(isLate))
    return `gives ${graph.idAt(position)} a corrected date that is not after its parents'`;
  return undefined;
}

function levelOf({ files }: CommitGraph, position: number): number {
  let row = position;
  for (const { layer } of files) {
    if (row < layer.count) return layer.levelAt(row);
    row -= layer.count;
  }
  return 0;
}
