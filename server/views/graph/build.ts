import { grouped } from "../../formats/text.ts";
import { ifSound, NotFoundError } from "../../repository/errors.ts";
import { type Census, takeCensus } from "../../repository/graph/census.ts";
import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import { resolveRevision } from "../../repository/revision.ts";
import { counted } from "../words.ts";
import { Graph, type GraphNode } from "./model.ts";
import { addNeighbourhood } from "./neighbourhood.ts";
import { addEverything } from "./whole.ts";

const GAPS = {
  size: "Nothing is marked unreachable: that takes a walk of the whole history.",
  unreadable: "Nothing is marked unreachable: something is missing or damaged, and may hold any object.",
};

export function isObject({ kind }: GraphNode): boolean {
  return kind !== "head" && kind !== "ref" && kind !== "index";
}

/** All of a small repository, or what is near a revision in a large one. An empty revision stands for HEAD. */
export async function buildGraph(repository: Repository, revision: string, job: Job): Promise<Graph> {
  const id = revision ? resolveRevision(repository, revision)?.id : ifSound(() => repository.refs.resolve("HEAD").id);
  if (revision && !id) throw new NotFoundError(`${revision}: no such object or ref in ${repository.home}`);
  const census = await takeCensus(repository, job);
  let graph = new Graph(repository, census.holds);
  if (census.ids && (await addEverything(graph, census.ids, job))) {
    graph.notes.push(`The whole repository: ${counted(census.ids.length, "object")}.`);
  } else {
    graph = new Graph(repository, census.holds);
    await addNeighbourhood(graph, id, job);
    graph.notes.push(...(await omissions(graph, revision || "HEAD", census, job)));
  }
  if (census.gap) graph.notes.push(GAPS[census.gap]);
  if (revision && id) graph.focus = graph.object(id);
  graph.errors.push(...(await repository.refs.store.list(job)).errors, ...repository.objects.packErrors());
  return graph;
}

async function omissions({ nodes, repository }: Graph, revision: string, census: Census, job: Job): Promise<string[]> {
  const objects = [...nodes.values()].filter((node) => isObject(node) && node.target).length;
  const refs = (await repository.refs.store.list(job)).refs.filter(({ name }) => !nodes.has(name)).length;
  const lost = [...census.holds].filter(([id, hold]) => hold === "nothing" && !nodes.has(id)).length;
  const others = counted(Math.max(0, (census.ids?.length ?? census.count) - objects), "stored object");
  return [
    `Only what is near ${revision}: ${counted(objects, "object")}, along a few paths.`,
    `Left out: ${others}${lost > 0 ? ` (${grouped(lost)} unreachable)` : ""} and ${counted(refs, "ref")}.`,
  ];
}

/** Children before parents, and otherwise the newest first. */
export function commitsOf({ nodes }: Graph): GraphNode[] {
  const commits = [...nodes.values()].filter(({ kind }) => kind === "commit");
  const seen = new Set<GraphNode>();
  const ordered: GraphNode[] = [];
  const visit = (commit: GraphNode) => {
    if (seen.has(commit)) return;
    seen.add(commit);
    for (const { to } of commit.edges) if (to.kind === "commit") visit(to);
    ordered.unshift(commit);
  };
  for (const commit of commits.reverse().sort((a, b) => (a.time ?? 0) - (b.time ?? 0))) visit(commit);
  return ordered;
}
