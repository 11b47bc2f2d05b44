import { LRUCache } from "lru-cache";
import type { ObjectId } from "../../formats/hash.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import { fromBytes } from "../../formats/text.ts";
import { ifSound, orError } from "../errors.ts";
import { readIndexAhead } from "../index.ts";
import type { Job } from "../job.ts";
import { withInventory } from "../objects/inventory.ts";
import type { Repository } from "../repository.ts";
import { unresolvable } from "../revision.ts";
import { graftsOf } from "../rewrites.ts";
import { type Root, refNamesOf, rootsOf, worktreesOf } from "../roots.ts";
import { Sample } from "../sample.ts";
import { Integers } from "./integers.ts";
import type { BlobSearch } from "./links.ts";
import { NOWHERE } from "./placements.ts";
import { Surveyor } from "./survey.ts";
import { type Step, type Trace, traceObject } from "./trace.ts";

export const MOST_LISTED = 50;
/** Of one commit. */
const MOST_PATHS = 3;
const KEPT_OBJECTS = 4;
const KEPT_MS = 10 * 60 * 1000;

type RootSamples = Record<"ref" | "reflog" | "index", Sample<Root>>;

export interface Change extends Pick<Step, "kind" | "isMerge"> {
  commit: ObjectId;
  date: number;
  paths: string[];
  hasMorePaths: boolean;
  isOnRef: boolean;
}

/** Who holds an object. */
export interface Holders {
  /** Absent if the object is missing or cannot be read. */
  type: ObjectType | undefined;
  /** The roots that name it themselves, and those that lead to it in any way. */
  naming: RootSamples;
  keeping: RootSamples;
  objects: Record<"tag" | "commit" | "tree", Sample<ObjectId>>;
  /** In commits and in the index. */
  paths: string[];
  hasMorePaths: boolean;
  /** Those that refs reach first, and then the oldest first. */
  changes: Sample<Change>;
  origin: { commit: ObjectId; refs: Sample<Root> } | undefined;
  /** Whether a commit or a tree that another names could not be searched. */
  hasGaps: boolean;
  errors: Error[];
  hasReplacements: boolean;
}

interface Memory {
  repository: Repository;
  surveyor: Surveyor;
  searches: LRUCache<ObjectId, { blob?: BlobSearch; state?: string; trace?: Trace }>;
}

const memories = new LRUCache<string, Memory>({ max: 2, ttl: KEPT_MS, ttlAutopurge: true, updateAgeOnGet: true });

function traceOf(repository: Repository, id: ObjectId, type: ObjectType | undefined, job: Job): Promise<Trace> {
  return withInventory(repository.objects, job, async (inventory) => {
    let memory = memories.get(repository.gitDir);
    if (memory?.repository !== repository) {
      memory = {
        repository,
        surveyor: new Surveyor(repository, inventory),
        searches: new LRUCache({ max: KEPT_OBJECTS }),
      };
      memories.set(repository.gitDir, memory);
    }
    const { surveyor, searches } = memory;
    const search = searches.get(id) ?? {};
    searches.set(id, search);
    const grafts = graftsOf(repository);
    for (const commit of repository.shallow) if (commit) grafts.set(commit, []);
    const state = `${inventory.digest} ${[...grafts].join(" ")}`;
    if (search.trace && search.state === state) return search.trace;
    const mayBeBlob = !type || type === "blob";
    if (mayBeBlob) search.blob ??= { id: Buffer.from(id, "hex"), searched: new Integers(), found: new Map() };
    const scope = { trees: mayBeBlob || type === "tree", blob: mayBeBlob ? search.blob : undefined };
    const survey = await surveyor.survey(inventory, scope, job);
    const trace = await traceObject(survey, survey.links.number(id), scope, grafts, job);
    // A damaged file can be mended under the same name.
    Object.assign(search, { state: survey.errors.length === 0 ? state : undefined, trace });
    return trace;
  });
}

/** HEAD's branch first, then other branches, tags, and the rest. */
function refOrder({ refs }: Repository): (a: Root, b: Root) => boolean {
  const { leaf } = refs.resolve("HEAD");
  const rank = (root: Root) => {
    const name = root.kind === "ref" ? root.name : "";
    return name === leaf ? 0 : name.startsWith("refs/heads/") ? 1 : name.startsWith("refs/tags/") ? 2 : 3;
  };
  return (a, b) => rank(a) < rank(b);
}

/** What `rootsOf` passes over because it is damaged. */
async function rootErrors(repository: Repository, job: Job): Promise<Error[]> {
  const errors = [...(await repository.refs.store.list(job)).errors];
  for (const worktree of worktreesOf(repository)) {
    await readIndexAhead(worktree.indexPath, worktree.hash, job);
    const error = orError(() => worktree.index?.sharedError);
    if (error) errors.push(error);
    for (const name of await refNamesOf(worktree, job)) {
      const ref = orError(() => worktree.refs.read(name));
      if (ref instanceof Error) errors.push(ref);
      else if (ref?.value.kind === "broken") errors.push(unresolvable(worktree.refs.resolve(name)));
      if (job.isDue) await job.pause();
    }
  }
  return errors.slice(0, MOST_LISTED);
}

export async function findHolders(repository: Repository, id: ObjectId, job: Job): Promise<Holders> {
  const type = ifSound(() => repository.objects.header(id))?.type;
  const trace = await traceOf(repository, id, type, job);
  const { survey, history, placements, leading } = trace;
  const { links } = survey;
  const errors = [...survey.errors, ...(await rootErrors(repository, job))];
  const order = refOrder(repository);
  const samples = (): RootSamples => ({
    ref: new Sample(MOST_LISTED, order),
    reflog: new Sample(MOST_LISTED),
    index: new Sample(MOST_LISTED),
  });
  const [naming, keeping] = [samples(), samples()];
  const refs: { root: Root; object: number }[] = [];
  const paths = new Set<string>();
  let hasReplacements = false;
  for await (const root of rootsOf(repository, job)) {
    const group = root.kind === "ref" || root.kind === "reflog" ? root.kind : "index";
    hasReplacements ||= root.kind === "ref" && root.name.startsWith("refs/replace/");
    if (root.id === id) naming[group].add(root);
    if (root.id === id && "path" in root && paths.size <= MOST_LISTED) paths.add(fromBytes(root.path));
    const object = links.known(root.id);
    if (object < 0) continue;
    if (root.kind === "ref") refs.push({ root, object });
    if (leading.get(object) || (placements && placements.of(object) !== NOWHERE)) keeping[group].add(root);
  }
  for (const placement of trace.commitPlacements) {
    for (const path of placements?.pathsOf(placement, MOST_LISTED + 1) ?? []) paths.add(path);
    if (paths.size > MOST_LISTED) break;
    if (job.isDue) await job.pause();
  }
  const { changes, first } = await changesOf(trace, repository.refs.resolve("HEAD").id, refs, job);
  const origin = first === undefined ? undefined : { commit: links.idOf(first), refs: new Sample(MOST_LISTED, order) };
  const containing = await history.leadingTo(first === undefined ? [] : [first], job);
  for (const { root, object } of refs) {
    if (containing.get(object)) origin?.refs.add(root);
    if (job.isDue) await job.pause();
  }
  const ids = (objects: number[]) => {
    const sample = new Sample<ObjectId>(MOST_LISTED);
    for (const object of objects.slice(0, MOST_LISTED)) sample.add(links.idOf(object));
    sample.items.sort();
    sample.count = objects.length;
    return sample;
  };
  return {
    type,
    naming,
    keeping,
    objects: { tag: ids(trace.tags), commit: ids(trace.commits), tree: ids(placements?.holders ?? []) },
    paths: [...paths].slice(0, MOST_LISTED).sort(),
    hasMorePaths: paths.size > MOST_LISTED,
    changes,
    origin,
    hasGaps: trace.hasGaps,
    errors,
    hasReplacements,
  };
}

/** `first` is the oldest commit that adds the object: in HEAD's history if there is one, or else on a ref. */
async function changesOf(
  { survey: { links }, history, placements, steps, levels }: Trace,
  head: ObjectId | undefined,
  refs: { object: number }[],
  job: Job,
): Promise<{ changes: Sample<Change>; first: number | undefined }> {
  const onRef = await history.reachedFrom(steps.length > 0 ? refs.map(({ object }) => object) : [], job);
  const precedes = ({ commit: a }: Step, { commit: b }: Step) =>
    (onRef.get(b) - onRef.get(a) || links.dateOf(a) - links.dateOf(b) || levels.get(a) - levels.get(b)) < 0;
  const listed = new Sample(MOST_LISTED, precedes);
  const onHead = await history.reachedFrom(head && steps.length > 1 ? [links.number(head)] : [], job);
  const adding = new Sample<Step>(1, (a, b) => {
    const lead = onHead.get(a.commit) - onHead.get(b.commit);
    return lead === 0 ? precedes(a, b) : lead > 0;
  });
  for (const step of steps) {
    listed.add(step);
    if (step.kind === "adds") adding.add(step);
    if (job.isDue) await job.pause();
  }
  const changes = new Sample<Change>(MOST_LISTED);
  for (const { commit, kind, isMerge, placement } of listed.items) {
    const paths = placements?.pathsOf(placement, MOST_PATHS + 1) ?? [];
    changes.add({
      commit: links.idOf(commit),
      kind,
      isMerge,
      date: links.dateOf(commit),
      paths: paths.slice(0, MOST_PATHS),
      hasMorePaths: paths.length > MOST_PATHS,
      isOnRef: onRef.get(commit) === 1,
    });
  }
  changes.count = listed.count;
  return { changes, first: adding.items[0]?.commit };
}
