import type { ObjectId } from "../../formats/hash.ts";
import type { IndexEntry } from "../../formats/index/entry.ts";
import { fromBytes, toBytes } from "../../formats/text.ts";
import { ifSound } from "../../repository/errors.ts";
import { pointerOfEntry } from "../../repository/graph/pointers.ts";
import { readIndexAhead } from "../../repository/index.ts";
import type { Job } from "../../repository/job.ts";
import { changedPaths, pathFinder } from "../../repository/trees.ts";
import { counted } from "../words.ts";
import { type Graph, type GraphNode, moreEntries } from "./model.ts";

const MOST_COMMITS = 4;
const MOST_TAGS = 4;
const MOST_REFS_EACH = 3;
const MOST_PATHS = 3;
const MOST_STAGED = 2;
const MOST_DEPTH = 4;
const MOST_COMPARED_TREES = 50;
/** A larger index is not searched for staged changes. */
const MOST_COMPARED_ENTRIES = 10_000;
/** Of a tree that is itself the subject. */
const MOST_ENTRIES = 12;

/**
 * Adds an object, the nearest commits behind it, and the refs that name them. Of their trees it adds the same few
 * paths, those that the commits change, so that what is new and what is shared stand side by side.
 */
export async function addNeighbourhood(graph: Graph, id: ObjectId | undefined, job: Job): Promise<void> {
  const { repository } = graph;
  const head = ifSound(() => repository.refs.resolve("HEAD").id);
  if (id === head) graph.ref("HEAD");
  const start = id ? peel(graph, graph.object(id)) : undefined;
  const commits = start?.kind === "commit" ? addCommits(graph, start) : [];
  const showsHead = !id || commits.some(({ key }) => key === head);
  if (showsHead) graph.ref("HEAD");
  if (start) await addRefs(graph, commits.length > 0 ? commits : [start], job);
  if (showsHead) await readIndexAhead(repository.indexPath, repository.hash, job);
  const staged = (showsHead && ifSound(() => stagedPaths(graph, head))) || [];
  const paths = start?.kind === "tree" ? firstNames(graph, start.key, MOST_ENTRIES) : pathsOf(graph, commits, staged);
  const roots = commits.flatMap(({ edges }) => edges.filter(({ role }) => role === "tree").map(({ to }) => to));
  for (const root of start?.kind === "tree" ? [start] : roots) {
    for (const path of paths) addPath(graph, root, path);
    if (job.isDue) await job.pause();
  }
  if (showsHead) graph.index(repository, () => paths.flatMap((path) => entriesFor(graph, path)));
  for (const node of graph.nodes.values()) {
    const count = node.kind === "tree" ? ifSound(() => repository.objects.tree(node.key)?.count) : undefined;
    if (count) node.omitted = moreEntries(count - node.edges.flatMap(({ names }) => names).length);
  }
}

function peel(graph: Graph, start: GraphNode): GraphNode {
  let node = start;
  for (let step = 0; step < MOST_TAGS && node.kind === "tag"; step++)
    for (const pointer of graph.pointers(node)) node = graph.follow(node, pointer);
  if (node.kind === "tag" && node.edges.length === 0) node.omitted = "its target";
  return node;
}

/** Breadth first, so that both sides of a merge are seen. */
function addCommits(graph: Graph, start: GraphNode): GraphNode[] {
  const commits = new Set([start]);
  for (const commit of commits) {
    let omitted = 0;
    for (const pointer of graph.pointers(commit)) {
      if (pointer.role === "tree") graph.follow(commit, pointer);
      else if (commits.size >= MOST_COMMITS && !graph.nodes.has(pointer.id)) omitted++;
      else {
        const parent = graph.follow(commit, pointer);
        if (parent.kind === "commit") commits.add(parent);
      }
    }
    if (omitted > 0) commit.omitted = counted(omitted, "more parent");
  }
  return [...commits];
}

async function addRefs(graph: Graph, nodes: GraphNode[], job: Job): Promise<void> {
  for (const { key } of nodes) {
    const { names } = await graph.repository.refs.pointingAt(key, job);
    for (const name of names.slice(0, MOST_REFS_EACH)) {
      let node: GraphNode | undefined = graph.ref(name);
      for (let step = 0; node?.kind === "ref" && step < MOST_TAGS; step++) node = node.edges[0]?.to;
      if (node) peel(graph, node);
    }
  }
}

/** One changed path from each commit in turn, and then one that none of them changes. */
function pathsOf(graph: Graph, commits: GraphNode[], staged: string[]): string[] {
  const { objects } = graph.repository;
  const treeOf = (id: ObjectId | undefined) => id && ifSound(() => objects.commit(id))?.tree;
  const changes = commits.map(({ key, edges }) => {
    const parent = edges.find(({ role }) => role === "parent");
    const found: string[] = [];
    ifSound(() => {
      if (parent)
        for (const { path } of changedPaths(objects, treeOf(parent.to.key), treeOf(key), MOST_COMPARED_TREES))
          if (found.push(path) === MOST_PATHS) break;
    });
    return found;
  });
  const paths = new Set(staged);
  for (let turn = 0; turn < MOST_PATHS; turn++)
    for (const path of changes.map((found) => found[turn])) if (path && paths.size < MOST_PATHS) paths.add(path);
  const root = treeOf(commits[0]?.key);
  const changed = new Set([...paths, ...changes.flat()].map((path) => path.split("/")[0]));
  const others = root ? firstNames(graph, root, 100).filter((name) => !changed.has(name)) : [];
  const preferred = others.toSorted((a, b) => Number(a.startsWith(".")) - Number(b.startsWith(".")));
  return [...paths, ...preferred.slice(0, paths.size > 0 ? 1 : MOST_PATHS)];
}

function firstNames(graph: Graph, tree: ObjectId, most: number): string[] {
  return graph.pointers(graph.object(tree, "tree"), most).flatMap(({ name }) => name ?? []);
}

function stagedPaths({ repository: { index, objects } }: Graph, head: ObjectId | undefined): string[] {
  if (!index || index.entries.count > MOST_COMPARED_ENTRIES) return [];
  const tree = head && objects.commit(head)?.tree;
  const find = tree ? pathFinder(objects, tree) : undefined;
  const paths = new Set<string>();
  for (let position = 0; position < index.entries.count && paths.size < MOST_STAGED; position++) {
    const { id, path } = index.entries.entryAt(position);
    const committed = find?.(fromBytes(path).replace(/\/$/, ""));
    if (committed !== "unknown" && committed?.id !== id) paths.add(fromBytes(path));
  }
  return [...paths];
}

function entriesFor({ repository }: Graph, path: string): IndexEntry[] {
  return repository.index?.entriesFor(toBytes(path)) ?? [];
}

function addPath(graph: Graph, root: GraphNode, path: string): void {
  let node = root;
  for (const name of path.split("/").slice(0, MOST_DEPTH)) {
    const { key, kind } = node;
    const entry = kind === "tree" && ifSound(() => graph.repository.objects.tree(key)?.find(toBytes(name)));
    if (!entry) return;
    node = graph.follow(node, pointerOfEntry(entry));
  }
}
