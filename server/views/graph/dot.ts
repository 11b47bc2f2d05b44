import { commitsOf } from "./build.ts";
import { GREY, isAlarming, isFaint, LOOKS, labelOf, namerOf, namesOf, RED, shown } from "./look.ts";
import type { Edge, Graph, GraphNode, NodeKind } from "./model.ts";

const FILL_OPACITY = "38";

/** Graphviz expands `\N` and its like even in an HTML label. */
function html(text: string): string {
  return text.replace(/[&<>"\]]/g, (found) => `&#${found.charCodeAt(0)};`).replaceAll("\\", "\\\\");
}

function nodeAttributes(node: GraphNode, name: string, isFocus: boolean): string {
  const { colour, dot } = LOOKS[node.kind];
  const { title, details, mark } = labelOf(node);
  const rows = [
    `<b>${html(title)}</b>`,
    ...details.map((detail) => `<font point-size="13">${html(detail)}</font>`),
    ...(mark ? [`<font point-size="12"${isAlarming(node) ? ` color="${RED}"` : ""}><i>${mark}</i></font>`] : []),
  ];
  const styles = ["filled", ...(node.kind === "commit" ? ["rounded"] : []), ...(isFaint(node) ? ["dashed"] : [])];
  return [
    `id="${name}"`,
    `shape=${dot}`,
    `style="${styles.join(",")}"`,
    `color="${isAlarming(node) ? RED : colour}"`,
    `fillcolor="${colour}${isFaint(node) ? "10" : FILL_OPACITY}"`,
    ...(dot === "cds" ? ["height=0.6", 'margin="0.2,0.05"'] : dot === "octagon" ? ['margin="0.02,0.02"'] : []),
    ...(isFocus ? ["penwidth=4"] : []),
    `label=<<table border="0" cellspacing="0" cellpadding="1">${rows.map((row) => `<tr><td>${row}</td></tr>`).join("")}</table>>`,
  ].join(", ");
}

function edgeLine(from: GraphNode, edge: Edge, nameOf: (node: GraphNode) => string): string {
  const names = namesOf(edge).filter(Boolean).map(html);
  // The index stands to the right of the blobs, so its edges are laid out backwards.
  const isBackwards = from.kind === "index";
  const attributes = [
    `color="${LOOKS[from.kind].colour}"`,
    ...(names.length > 0 ? [`label=<${names.join("<br/>")}>`] : []),
    ...(edge.role === "parent" ? ["penwidth=2.6"] : edge.role === "entry" ? [] : ["weight=4"]),
    ...(isFaint(from) ? ["style=dashed"] : []),
    ...(isBackwards ? ["dir=back"] : []),
  ];
  const ends = isBackwards ? [edge.to, from] : [from, edge.to];
  return `${ends.map(nameOf).join(" -> ")} [${attributes.join(", ")}];`;
}

function legend({ nodes, notes }: Graph): string {
  const all = [...nodes.values()];
  const cells = Object.entries(LOOKS)
    .filter(([kind]) => all.some((node) => node.kind === kind))
    .map(
      ([, { colour, legend }]) => `<td border="1" color="${colour}" bgcolor="${colour}${FILL_OPACITY}">${legend}</td>`,
    );
  if (all.some(isFaint))
    cells.push(`<td border="1" style="dashed" color="${GREY}">dashed: left behind, or absent</td>`);
  const sentences = ["An arrow leads from what holds a name or an id to what it names.", ...notes];
  const rows = [
    `<table border="0" cellspacing="8" cellpadding="5"><tr>${cells.join("")}</tr></table>`,
    ...[sentences.slice(0, 2), sentences.slice(2)].map((some) => html(shown(some.join(" ")))).filter(Boolean),
  ];
  return `<table border="0" cellspacing="0"><tr><td height="12"></td></tr>${rows.map((row) => `<tr><td>${row}</td></tr>`).join("")}</table>`;
}

/** In inches. A busy graph is tall, and its edges need room to cross. */
function columnGap(nodes: GraphNode[]): string {
  const edges = nodes.flatMap((node) => node.edges).length;
  return Math.min(Math.max(0.3, (edges - 30) / 20), 2.5).toFixed(2);
}

/** Columns from left to right: HEAD, refs, tags, commits (newest at the top), trees, blobs, the index. */
export function dotOf(graph: Graph): string {
  const nameOf = namerOf(graph);
  const nodes = [...new Set([...commitsOf(graph), ...graph.nodes.values()])];
  const ofKind = (...kinds: NodeKind[]) => nodes.filter(({ kind }) => kinds.includes(kind));
  const column = (rank: string, members: GraphNode[]) =>
    members.length > 0 ? [`{ rank=${rank}; ${members.map(nameOf).join("; ")}; }`] : [];
  const symbolic = (ref: GraphNode) => ref.edges.some(({ to }) => to.kind === "ref" || to.kind === "head");
  const statements = [
    `graph [rankdir=LR, nodesep=0.3, ranksep=${columnGap(nodes)}, pad=0.25, fontname="Helvetica", fontsize=13, label=<${legend(graph)}>];`,
    'node [fontname="Helvetica", fontsize=15, penwidth=1.6, margin="0.14,0.06"];',
    'edge [fontname="Helvetica", fontsize=13, penwidth=1.4, arrowsize=0.8];',
    ...nodes.map((node) => `${nameOf(node)} [${nodeAttributes(node, nameOf(node), node === graph.focus)}];`),
    ...column(
      "same",
      ofKind("ref").filter((ref) => !symbolic(ref)),
    ),
    ...column("same", ofKind("commit")),
    // With no index to reach them from the right, blobs are easier to follow next to their trees.
    ...column("same", ofKind("index").length > 0 ? ofKind("blob", "submodule") : []),
    ...column("sink", ofKind("index")),
    ...nodes.flatMap((node) => node.edges.map((edge) => edgeLine(node, edge, nameOf))),
  ];
  return `digraph repository {\n${statements.map((statement) => `  ${statement}\n`).join("")}}\n`;
}
