import { basename } from "node:path";
import type { ObjectId } from "../../formats/hash.ts";
import type { IndexEntry } from "../../formats/index/entry.ts";
import { type HeadedText, headerValue, parseHeaders, textDecoderOf } from "../../formats/object/headers.ts";
import { parseIdentity } from "../../formats/object/identity.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import { isPerWorktreeRef, isValidRefName } from "../../formats/refs/name.ts";
import { fromBytes } from "../../formats/text.ts";
import { ifSound, orError } from "../../repository/errors.ts";
import type { Hold } from "../../repository/graph/census.ts";
import { type Pointer, pointerOfEntry, pointersOf } from "../../repository/graph/pointers.ts";
import { startOf } from "../../repository/objects/stored.ts";
import type { Repository } from "../../repository/repository.ts";
import { unresolvable } from "../../repository/revision.ts";
import { refAddress } from "../destination.ts";
import { fileTarget, viewTarget } from "../lines.ts";
import type { Target } from "../view.ts";
import { counted, roughSize } from "../words.ts";

export type NodeKind = "head" | "ref" | "index" | ObjectType | "submodule" | "object";

export const MARKS = {
  index: "held only by the index",
  "index and reflog": "held by the index and a reflog",
  reflog: "held only by a reflog",
  nothing: "unreachable",
  missing: "missing",
  damaged: "damaged",
  unborn: "does not exist yet",
};

export interface GraphNode {
  /** An object's id, a ref's full name, or `index`. */
  key: string;
  kind: NodeKind;
  /** A commit's subject, a tag's name, the start of a blob. Not escaped. */
  detail?: string;
  mark?: keyof typeof MARKS;
  /** What it points at and the graph leaves out, such as `12 more entries`. */
  omitted?: string;
  /** When a commit was made, in seconds. */
  time?: number;
  target?: Target;
  edges: Edge[];
}

/** There is one between two nodes, however many entries it stands for. */
export interface Edge {
  to: GraphNode;
  role: Pointer["role"];
  /** Of the entries. Not escaped. */
  names: string[];
}

const SHOWN_BYTES = 200;
/** Of symbolic refs. Git gives up much sooner. */
const LONGEST_CHAIN = 16;

/** Refs, objects and indexes, each of them once. */
export class Graph {
  readonly nodes = new Map<string, GraphNode>();
  /** Sentences on what is shown and what is left out. */
  readonly notes: string[] = [];
  readonly errors: Error[] = [];
  /** The object that was asked for. */
  focus: GraphNode | undefined;

  constructor(
    readonly repository: Repository,
    private readonly holds: Map<ObjectId, Hold>,
  ) {}

  object(id: ObjectId, expected?: Pointer["type"], path?: string): GraphNode {
    const known = this.nodes.get(id);
    if (known) return known;
    const node = this.add({ key: id, kind: expected ?? "object", edges: [] });
    const isThere = this.reading(node, () => this.repository.objects.header(id) && this.describe(node));
    if (!isThere && expected !== "submodule") node.mark ??= "missing";
    if (isThere || node.mark === "damaged") node.target = { kind: "object", id, path };
    return node;
  }

  /** Adds a ref, and all that leads from it to an object. */
  ref(name: string, worktree = this.repository, depth = 1): GraphNode {
    const isShared = name.startsWith("refs/") && worktree.gitDir === worktree.commonDir;
    const key = isShared ? name : this.qualified(name, worktree);
    const known = this.nodes.get(key);
    if (known) return known;
    const node = this.add({ key, kind: name === "HEAD" ? "head" : "ref", edges: [] });
    node.target = viewTarget(refAddress(worktree, name));
    const value = this.reading(node, () => worktree.refs.read(name))?.value;
    if (value?.kind === "direct") this.connect(node, this.object(value.id), "target");
    else if (value?.kind === "symbolic" && depth < LONGEST_CHAIN && isValidRefName(value.target))
      this.connect(
        node,
        this.ref(value.target, isPerWorktreeRef(value.target) ? worktree : undefined, depth + 1),
        "target",
      );
    else if (value) this.damaged(node, unresolvable(worktree.refs.resolve(name)));
    else node.mark ??= "unborn";
    return node;
  }

  /** Adds a worktree's index with the entries that `choose` gives, if it has one. */
  index(worktree: Repository, choose: () => IndexEntry[]): void {
    const index = orError(() => worktree.index);
    if (!index) return;
    const node = this.add({ key: this.qualified("index", worktree), kind: "index", edges: [] });
    node.target = fileTarget(worktree, worktree.indexPath);
    this.reading(node, () => {
      if (index instanceof Error) throw index;
      const entries = choose();
      node.omitted = moreEntries(index.entries.count - entries.length);
      if (!node.omitted) node.detail = counted(entries.length, "entry", "entries");
      for (const { mode, path, id, stage } of entries) {
        const pointer = pointerOfEntry({ mode, name: path, id });
        const to = this.object(id, pointer.type, pointer.name);
        this.connect(node, to, "entry", stage ? `${pointer.name} (stage ${stage})` : pointer.name);
      }
    });
  }

  pointers(node: GraphNode, mostEntries = Infinity): Pointer[] {
    if (node.mark === "damaged") return [];
    return this.reading(node, () => pointersOf(this.repository, node.key, mostEntries)) ?? [];
  }

  follow(from: GraphNode, { id, type, role, name }: Pointer): GraphNode {
    const to = this.object(id, type, name);
    this.connect(from, to, role, name);
    return to;
  }

  private connect(from: GraphNode, to: GraphNode, role: Edge["role"], name?: string): void {
    const known = from.edges.find((edge) => edge.to === to);
    const edge = known ?? { to, role, names: [] };
    if (!known) from.edges.push(edge);
    const shown = name !== undefined && to.kind === "tree" && !name.endsWith("/") ? `${name}/` : name;
    if (shown !== undefined && !edge.names.includes(shown)) edge.names.push(shown);
  }

  private add(node: GraphNode): GraphNode {
    this.nodes.set(node.key, node);
    return node;
  }

  /** As git spells another worktree's refs. */
  private qualified(name: string, { gitDir, commonDir }: Repository): string {
    if (gitDir === this.repository.gitDir) return name;
    return gitDir === commonDir ? `main-worktree/${name}` : `worktrees/${basename(gitDir)}/${name}`;
  }

  private reading<T>(node: GraphNode, read: () => T): T | undefined {
    const result = orError(read);
    if (!(result instanceof Error)) return result;
    this.damaged(node, result);
    return undefined;
  }

  private damaged(node: GraphNode, error: Error): void {
    node.mark = "damaged";
    this.errors.push(error);
  }

  private describe(node: GraphNode): boolean | undefined {
    const hold = this.holds.get(node.key);
    node.mark = hold === "ref" ? undefined : hold;
    return this.repository.objects.use(node.key, (location) => {
      const { type, size } = location.header();
      node.kind = type;
      if (type === "blob") {
        const start = size > LARGEST_QUOTED ? undefined : ifSound(() => startOf(location, SHOWN_BYTES));
        const text = start && !start.includes(0) ? firstLine(fromBytes(start)) : "";
        node.detail = text ? `"${text}"` : roughSize(size);
      } else if (type !== "tree") Object.assign(node, headline(parseHeaders(location.read().content), type));
      if (this.repository.shallow.has(node.key)) node.omitted = "any parents (shallow)";
      return true;
    });
  }
}

/** A larger blob may have to be put together from deltas, which is too much work for a label. */
const LARGEST_QUOTED = 64 * 1024;

function firstLine(text: string): string {
  return text.trimStart().split(/\r?\n/, 1)[0] ?? "";
}

function headline(object: HeadedText, type: "commit" | "tag"): Pick<GraphNode, "detail" | "time"> {
  const text = (type === "tag" && headerValue(object, "tag")) || object.message;
  return {
    detail: firstLine(textDecoderOf(object)(text.subarray(0, SHOWN_BYTES))),
    time: parseIdentity(headerValue(object, "committer")?.toString("latin1") ?? "").time?.seconds,
  };
}

export function moreEntries(count: number): string | undefined {
  return count > 0 ? counted(count, "more entry", "more entries") : undefined;
}
