import type { ObjectId } from "../../formats/hash.ts";
import { ifSound } from "../../repository/errors.ts";
import type { Job } from "../../repository/job.ts";
import { refNamesOf, worktreesOf } from "../../repository/roots.ts";
import { between } from "../view.ts";
import type { Graph } from "./model.ts";

/** More than this cannot be read on one screen. */
const MOST_NODES = 80;
const MOST_POINTERS = 240;

/** Adds every ref, index and object. False if they are too many, and the graph is then of no use. */
export async function addEverything(graph: Graph, ids: ObjectId[], job: Job): Promise<boolean> {
  if (ids.length > MOST_NODES) return false;
  const { repository, nodes } = graph;
  let budget = MOST_POINTERS;
  graph.ref("HEAD");
  for (const worktree of worktreesOf(repository)) {
    const names = await refNamesOf(worktree, job);
    const entries = ifSound(() => worktree.index?.entries);
    budget -= names.length + (entries?.count ?? 0);
    if (budget < 0) return false;
    for (const name of names) graph.ref(name, worktree);
    graph.index(worktree, () => (entries ? between(0, entries.count, (position) => entries.entryAt(position)) : []));
  }
  for (const id of ids) graph.object(id);
  for (const node of nodes.values()) {
    if (node.kind !== "commit" && node.kind !== "tree" && node.kind !== "tag") continue;
    const pointers = graph.pointers(node, budget + 1);
    budget -= pointers.length;
    if (budget < 0) return false;
    for (const pointer of pointers) graph.follow(node, pointer);
    if (job.isDue) await job.pause();
  }
  return nodes.size <= MOST_NODES;
}
