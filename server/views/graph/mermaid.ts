import { isAlarming, isFaint, LOOKS, labelOf, namerOf, namesOf, RED, shown } from "./look.ts";
import type { Graph } from "./model.ts";

/** Mermaid reads HTML, Markdown, icons and formulas in a label, so all but plain characters become entity codes. */
function quoted(lines: string[]): string {
  // It looks for a formula's $$ and an icon's :fa- after decoding, so a zero-width space has to break those up.
  const plain = (text: string) =>
    text
      .replace(/\$(?=\$)|:(?=fa-)/g, "$&\u200b")
      .replace(/[^\p{L}\p{N} ./,+-]/gu, (found) => `#${found.codePointAt(0)};`);
  return `"${lines.map(plain).join("<br>") || " "}"`;
}

export function mermaidOf(graph: Graph): string {
  const nameOf = namerOf(graph);
  const nodes = [...graph.nodes.values()];
  const statements = [
    ...nodes.map((node) => {
      const { title, details, mark } = labelOf(node);
      const [open, close] = LOOKS[node.kind].mermaid;
      return `${nameOf(node)}${open}${quoted([title, ...details, ...(mark ? [mark] : [])])}${close}:::${node.kind}`;
    }),
    ...nodes.flatMap((node) =>
      node.edges.map((edge) => {
        const names = edge.role === "parent" ? ["parent"] : namesOf(edge);
        const label = names.length > 0 ? `|${quoted(names)}|` : "";
        return `${nameOf(node)} ${isFaint(node) ? "-.->" : "-->"}${label} ${nameOf(edge.to)}`;
      }),
    ),
    `notes[${quoted(graph.notes.map((note) => shown(note)))}]`,
    "style notes fill:none,stroke:none",
    ...Object.entries(LOOKS)
      .filter(([kind]) => nodes.some((node) => node.kind === kind))
      .map(([kind, { colour }]) => `classDef ${kind} fill:${colour}38,stroke:${colour}`),
    ...nodes
      .filter(isFaint)
      .map((node) => `style ${nameOf(node)} fill:none,stroke-dasharray:5 3${isAlarming(node) ? `,stroke:${RED}` : ""}`),
    ...(graph.focus ? [`style ${nameOf(graph.focus)} stroke-width:4px`] : []),
  ];
  return `flowchart LR\n${statements.map((statement) => `  ${statement}\n`).join("")}`;
}
