import { errorLine, line, type Piece, section } from "../lines.ts";
import type { Line, Span } from "../view.ts";
import { clipped } from "../words.ts";
import { commitsOf, isObject } from "./build.ts";
import { type Graph, type GraphNode, MARKS } from "./model.ts";

const LONGEST_DETAIL = 60;
const WIDEST_NAME_COLUMN = 32;

function nameSpan(node: GraphNode): Span {
  const { key, kind, target } = node;
  if (isObject(node)) return { text: key.slice(0, 7), kind: "id", target };
  return { text: key, kind: kind === "index" ? "path" : "ref", target };
}

function title(node: GraphNode): Piece[] {
  return isObject(node) ? [{ text: node.kind, kind: "keyword" }, " ", nameSpan(node)] : [nameSpan(node)];
}

function markOf({ mark }: GraphNode): Piece[] {
  if (!mark) return [];
  return ["  ", { text: `[${MARKS[mark]}]`, kind: mark === "missing" || mark === "damaged" ? "problem" : "field" }];
}

/** Writes each object out where it is first met. A shared one gets a number, by which later lines refer to it. */
class Outline {
  private readonly written = new Set<GraphNode>();
  private readonly numbers = new Map<GraphNode, number>();
  private readonly uses = new Map<GraphNode, number>();

  constructor(private readonly graph: Graph) {
    for (const { edges } of graph.nodes.values())
      for (const { to, role, names } of edges)
        if (role === "tree" || role === "entry")
          this.uses.set(to, (this.uses.get(to) ?? 0) + Math.max(1, names.length));
  }

  has(node: GraphNode): boolean {
    return this.written.has(node);
  }

  lines(node: GraphNode, lead: Piece[] = [], indent = ""): Line[] {
    const uses = this.uses.get(node) ?? 0;
    if (uses > 1 && !this.numbers.has(node)) this.numbers.set(node, this.numbers.size + 1);
    const label: Span = { text: `#${this.numbers.get(node)}`, kind: "number", target: node.target };
    if (this.has(node)) return [line(...lead, ...title(node), ...(uses > 1 ? ["  = ", label] : []), ", as above")];
    this.written.add(node);
    return [
      line(
        ...lead,
        ...title(node),
        ...(node.detail ? [" ", { text: clipped(node.detail, LONGEST_DETAIL), kind: "value" as const }] : []),
        ...(uses > 1 ? ["  ", label, `, shared: used ${uses} times`] : []),
        ...markOf(node),
        node === this.graph.focus ? "  <- the one asked for" : "",
      ),
      ...this.children(node, indent),
    ];
  }

  private children({ edges, omitted }: GraphNode, indent: string): Line[] {
    const rows = edges
      .toSorted((a, b) => Number(b.role === "parent") - Number(a.role === "parent"))
      .flatMap((edge) => (edge.names.length > 0 ? edge.names : [""]).map((name) => ({ ...edge, name })));
    const width = Math.min(Math.max(0, ...rows.map(({ name }) => name.length)), WIDEST_NAME_COLUMN);
    const lines = rows.flatMap(({ to, role, name }, at) => {
      const isLast = at === rows.length - 1 && !omitted;
      const branch = indent + (isLast ? "└─ " : "├─ ");
      if (role === "parent") return [line(branch, { text: "parent", kind: "keyword" }, " ", nameSpan(to))];
      if (role === "target") return [line(branch, ...title(to))];
      const padding = " ".repeat(Math.max(0, width - name.length) + 2);
      const lead: Piece[] = name ? [branch, { text: name, kind: "path" }, padding] : [branch];
      return this.lines(to, lead, indent + (isLast ? "   " : "│  "));
    });
    return omitted ? [...lines, line(`${indent}└─ (${omitted}, left out)`)] : lines;
  }
}

function refLine(ref: GraphNode): Line {
  const chain = new Set([ref]);
  for (const node of chain) for (const { to, role } of node.edges) if (role === "target") chain.add(to);
  const steps = [...chain].map((node) => [...title(node), ...markOf(node)]);
  return line(...steps.flatMap((step, at) => (at === 0 ? step : [" -> ", ...step])));
}

export function graphLines(graph: Graph): Line[] {
  const nodes = [...graph.nodes.values()];
  const outline = new Outline(graph);
  const ofKind = (...kinds: GraphNode["kind"][]) => nodes.filter(({ kind }) => kinds.includes(kind));
  const part = (heading: string, lines: Line[]) => (lines.length > 0 ? [...section(heading), ...lines] : []);
  const written = (roots: GraphNode[]) => roots.flatMap((node) => (outline.has(node) ? [] : outline.lines(node)));
  const held = new Set(nodes.flatMap(({ edges }) => edges.filter(({ role }) => role === "entry").map(({ to }) => to)));
  const objects = nodes.filter(isObject);
  return [
    ...graph.errors.map((error) => errorLine(graph.repository, error)),
    ...part("Refs", ofKind("head", "ref").map(refLine)),
    ...part("Tag objects", written(ofKind("tag"))),
    ...part("Commits, newest first", written(commitsOf(graph))),
    ...part("The index: what the next commit will hold", written(ofKind("index"))),
    ...part("Other objects", written([...objects.filter((node) => !held.has(node)), ...objects])),
  ];
}
