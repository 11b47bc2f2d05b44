import { dirname, join } from "node:path";
import { layerFileName, noSuchParent, type Positions } from "../formats/commit-graph/graph-file.ts";
import { GraphLayer } from "../formats/commit-graph/layer.ts";
import { type HashAlgorithm, isFullId, type ObjectId } from "../formats/hash.ts";
import { FormatError } from "../formats/problem.ts";
import { hashOfStart } from "../formats/reader.ts";
import { bufferSource } from "../formats/source.ts";
import { DamageError, ifSound, inFile } from "./errors.ts";
import { FileSource } from "./file-source.ts";
import { isFile, readText } from "./files.ts";
import { Derived } from "./freshness.ts";
import type { Job } from "./job.ts";
import type { Repository } from "./repository.ts";
import { graftsOf } from "./rewrites.ts";

/** A file up to this size is checked against its checksum and kept in memory. A larger one is read by position. */
const LARGEST_LOADED = 64 * 1024 * 1024;

export interface LayerFile {
  path: string;
  layer: GraphLayer;
}

/**
 * A single file or a chain as one list of commits. A position counts through the layers, from the lowest.
 * A look-up that meets damage throws a `DamageError`.
 */
export class CommitGraph implements Positions {
  readonly count: number = 0;
  readonly topStart: number = 0;
  /** Whether generations are corrected dates rather than levels. The two do not compare, so all layers must have them. */
  readonly hasCorrectedDates: boolean;
  private readonly topFirst: (LayerFile & { start: number })[] = [];

  /** The lowest layer first. */
  constructor(readonly files: LayerFile[]) {
    for (const file of files) {
      this.topStart = this.count;
      this.topFirst.unshift({ ...file, start: this.count });
      this.count += file.layer.count;
    }
    this.hasCorrectedDates = files.every(({ layer }) => layer.hasCorrectedDates);
  }

  /** Nothing for a commit that was made after the graph was written. */
  positionOf(id: ObjectId): number | undefined {
    for (const { layer, start } of this.topFirst) {
      const row = layer.ids.positionOf(id);
      if (row !== undefined) return start + row;
    }
    return undefined;
  }

  idAt(position: number): ObjectId {
    return this.at(position, (layer, row) => layer.ids.idAt(row));
  }

  /** Positions, in the commit's own order. Those of an octopus merge are cut off at `limit`. */
  parentsAt(position: number, limit?: number): number[] {
    return this.at(position, (layer, row) => {
      const parents = layer.parentsAt(row, limit);
      const reach = position - row + layer.count;
      const stray = parents.find((parent) => parent >= reach);
      if (stray !== undefined) throw new FormatError(layer.offsetAt(row), noSuchParent(stray, reach));
      return parents;
    });
  }

  treeAt(position: number): ObjectId {
    return this.at(position, (layer, row) => layer.treeAt(row));
  }

  /** The committer's date, in seconds. */
  dateAt(position: number): number {
    return this.at(position, (layer, row) => layer.dateAt(row));
  }

  /** Higher than that of each ancestor; or 0, from a writer that did not work generations out. */
  generationAt(position: number): number {
    return this.at(
      position,
      (layer, row) => (this.hasCorrectedDates ? layer.correctedDateAt(row) : undefined) ?? layer.levelAt(row),
    );
  }

  private at<T>(position: number, read: (layer: GraphLayer, row: number) => T): T {
    const file = position < this.count ? this.topFirst.find(({ start }) => start <= position) : undefined;
    if (!file) throw new RangeError(`a commit-graph of ${this.count} commits has no position ${position}`);
    return inFile(file.path, () => read(file.layer, position - file.start));
  }
}

export function openLayer(path: string, hash: HashAlgorithm): LayerFile {
  return { path, layer: inFile(path, () => new GraphLayer(FileSource.open(path), hash)) };
}

function loadLayer(path: string, hash: HashAlgorithm): LayerFile {
  const file = FileSource.open(path);
  if (file.size > LARGEST_LOADED) return openLayer(path, hash);
  const source = bufferSource(file.read(0, file.size));
  const layer = inFile(path, () => new GraphLayer(source, hash));
  if (hashOfStart(source, source.size - hash.size, hash) !== layer.checksum)
    throw new DamageError(path, "does not match its checksum");
  return { path, layer };
}

function layerFolders(repository: Repository | undefined): string[] {
  return repository?.objects.folders().map(({ path }) => join(path, "info", "commit-graphs")) ?? [];
}

/** Where the layers below a file are: beside it or in an alternate. One that is missing is given as beside it. */
export function basePathsOf({ path, layer }: LayerFile, repository: Repository | undefined): string[] {
  return layer.bases.map((checksum) => {
    const name = layerFileName(checksum);
    const folder = [dirname(path), ...layerFolders(repository)].find((candidate) => isFile(join(candidate, name)));
    return join(folder ?? dirname(path), name);
  });
}

/** Checks that each layer was written on top of just those before it. */
export function chainOf(files: LayerFile[]): CommitGraph {
  const below: string[] = [];
  for (const { path, layer } of files) {
    if (layer.bases.join() !== below.join())
      throw new DamageError(path, "names other base graphs than the layers that lie below it");
    below.push(layer.checksum);
  }
  return new CommitGraph(files);
}

/** Why git reads no commit-graph here, as a clause. Replace refs are a reason too, but finding them lists all refs. */
export function whyGraphIsUnused(repository: Repository): string | undefined {
  const { config, commonDir } = repository;
  if (config.boolean("core.commitgraph") === false) return "core.commitGraph is off";
  if (isFile(join(commonDir, "shallow"))) return "the repository is shallow";
  if (graftsOf(repository).size > 0) return "info/grafts changes the parents of commits";
  return undefined;
}

/** As git does: the first of the object folders that has a graph, and there a single file before a chain. */
function findGraph(repository: Repository, uses: (path: string) => string): CommitGraph | undefined {
  const { hash } = repository;
  const folders = layerFolders(repository);
  for (const folder of folders) {
    uses(join(dirname(folder), "alternates"));
    const single = uses(join(dirname(folder), "commit-graph"));
    const whole = isFile(single) ? ifSound(() => chainOf([loadLayer(single, hash)])) : undefined;
    if (whole) return whole;
    const files: LayerFile[] = [];
    // A layer that is missing or damaged ends the chain, and those below it still count.
    for (const checksum of ifSound(() => readText(uses(join(folder, "commit-graph-chain"))))?.match(/.+/g) ?? []) {
      if (!isFullId(checksum, hash)) break;
      const path = folders.map((candidate) => uses(join(candidate, layerFileName(checksum)))).find(isFile);
      const file = path ? ifSound(() => loadLayer(path, hash)) : undefined;
      if (file?.layer.checksum !== checksum || !ifSound(() => chainOf([...files, file]))) break;
      files.push(file);
    }
    if (files.length > 0) return new CommitGraph(files);
  }
  return undefined;
}

async function hasReplacements({ config, refs }: Repository, job: Job): Promise<boolean> {
  if (config.boolean("core.usereplacerefs") === false) return false;
  return (await refs.store.list(job)).refs.some(({ name }) => name.startsWith("refs/replace/"));
}

const graphs = new WeakMap<Repository, Derived<CommitGraph | undefined>>();

/** The repository's commit-graph. Nothing if there is no sound one, or if git would not use it. */
export async function commitGraphOf(repository: Repository, job: Job): Promise<CommitGraph | undefined> {
  if (whyGraphIsUnused(repository)) return undefined;
  const derived = graphs.get(repository) ?? new Derived((uses) => ifSound(() => findGraph(repository, uses)));
  graphs.set(repository, derived);
  const graph = derived.value;
  return graph && !(await hasReplacements(repository, job)) ? graph : undefined;
}
