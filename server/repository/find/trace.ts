import type { ObjectId } from "../../formats/hash.ts";
import type { Job } from "../job.ts";
import { History } from "./history.ts";
import { Integers } from "./integers.ts";
import { NOWHERE, Placements } from "./placements.ts";
import type { Scope, Survey } from "./survey.ts";

/** A commit that has the object elsewhere than its parent has. */
export interface Step {
  commit: number;
  /** "moves" is any other change to its paths or modes. */
  kind: "adds" | "moves" | "removes";
  isMerge: boolean;
  /** After the commit; or before it, if it removes the object. */
  placement: number;
}

/** All about one object that follows from the stored objects alone, whatever the refs are. */
export interface Trace {
  survey: Survey;
  history: History;
  /** Absent for a commit or a tag. */
  placements: Placements | undefined;
  /** What names it in its own content. */
  tags: number[];
  commits: number[];
  steps: Step[];
  /** Orders the steps that have the same date. */
  levels: Integers;
  /** The different ways in which commits have it. */
  commitPlacements: Set<number>;
  /** Marks the object, and each commit and tag that leads to it. */
  leading: Integers;
  /** Whether a commit or a tree that another names could not be searched. */
  hasGaps: boolean;
}

export async function traceObject(
  survey: Survey,
  target: number,
  { trees, blob }: Scope,
  grafts: Map<ObjectId, ObjectId[]>,
  job: Job,
): Promise<Trace> {
  const { links } = survey;
  const history = await History.of(survey, grafts, job);
  const placements = trees ? new Placements(survey, target, blob) : undefined;
  await placements?.placeAll(job);
  const placementIn = (commit: number) =>
    placements && history.has(commit) && links.typeOf(commit) === "commit"
      ? placements.of(links.linkAt(commit, 0))
      : NOWHERE;
  const found: Pick<Trace, "tags" | "commits" | "steps"> = { tags: [], commits: [], steps: [] };
  const commitPlacements = new Set<number>();
  const having = [target];
  let hasGaps = false;
  for (const [done, member] of history.members.entries()) {
    if (done % 256 === 0 && job.isDue) await job.pause("Comparing commits", done, history.members.length);
    const isTag = links.typeOf(member) === "tag";
    for (let at = 0; at < links.linkCount(member); at++) {
      if (links.linkAt(member, at) !== target) continue;
      (isTag ? found.tags : found.commits).push(member);
      break;
    }
    if (isTag) {
      const tagged = links.linkAt(member, 0);
      if (placements && links.typeOf(tagged) === "tree" && placements.of(tagged) !== NOWHERE) having.push(member);
      continue;
    }
    const parents = history.below(member);
    hasGaps ||= parents.some((parent) => parent !== target && !history.has(parent));
    const placement = placementIn(member);
    if (placement !== NOWHERE) {
      having.push(member);
      commitPlacements.add(placement);
    }
    const step = stepOf(member, placement, parents.map(placementIn));
    // A commit whose tree is missing only seems to remove it.
    if (step && (step.kind !== "removes" || survey.present.get(links.linkAt(member, 0)))) found.steps.push(step);
  }
  const leading = await history.leadingTo(having, job);
  hasGaps ||= placements?.hasGaps ?? false;
  const levels = found.steps.length > 1 ? await history.levels(job) : new Integers();
  return { survey, history, placements, ...found, levels, commitPlacements, leading, hasGaps };
}

/** As in `git log`, a merge is not compared with its parents; but one that is the first to have the object counts. */
function stepOf(commit: number, placement: number, ofParents: number[]): Step | undefined {
  const isMerge = ofParents.length > 1;
  const [before = NOWHERE] = ofParents;
  if (placement !== NOWHERE && ofParents.every((each) => each === NOWHERE))
    return { commit, kind: "adds", isMerge, placement };
  if (isMerge || placement === before) return undefined;
  return placement === NOWHERE
    ? { commit, kind: "removes", isMerge, placement: before }
    : { commit, kind: "moves", isMerge, placement };
}
