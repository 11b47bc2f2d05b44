// What the pictures share: the words, colours and shapes of nodes and edges.
import { escaped } from "../escape.ts";
import { clipped } from "../words.ts";
import { isObject } from "./build.ts";
import { type Edge, type Graph, type GraphNode, MARKS, type NodeKind } from "./model.ts";

interface Look {
  /** Reads on white and on black. A fill is the same colour, mostly transparent. */
  colour: string;
  legend: string;
  dot: string;
  mermaid: [open: string, close: string];
}

export const LOOKS: Record<NodeKind, Look> = {
  head: { colour: "#d6409f", legend: "HEAD", dot: "cds", mermaid: [">", "]"] },
  ref: { colour: "#8e5fd9", legend: "ref", dot: "cds", mermaid: [">", "]"] },
  tag: { colour: "#e0702a", legend: "tag object", dot: "octagon", mermaid: ["{{", "}}"] },
  commit: { colour: "#c79a00", legend: "commit", dot: "box", mermaid: ["([", "])"] },
  tree: { colour: "#2f9e5b", legend: "tree (a folder)", dot: "folder", mermaid: ["[[", "]]"] },
  blob: { colour: "#3585dd", legend: "blob (a file's content)", dot: "note", mermaid: ["[", "]"] },
  index: { colour: "#12a0a8", legend: "index", dot: "cylinder", mermaid: ["[(", ")]"] },
  submodule: { colour: "#a07850", legend: "a submodule's commit", dot: "component", mermaid: ["[/", "/]"] },
  object: { colour: "#858b94", legend: "object of unknown type", dot: "box", mermaid: ["[", "]"] },
};

export const GREY = "#858b94";
export const RED = "#e5484d";

const LONGEST_DETAIL = 24;
const LONGEST_NAME = 32;
const MOST_NAMES = 3;

/** XML has no place for U+FFFE and U+FFFF, and a label none for a tab. */
export function shown(text: string, length = Infinity): string {
  return escaped(clipped(text, length)).replace(/[\t\ufffe\uffff]/g, (found) => (found === "\t" ? " " : "\ufffd"));
}

/** The lines of a node's label, as plain text. */
export function labelOf(node: GraphNode): { title: string; details: string[]; mark: string | undefined } {
  const { key, kind, detail, omitted, mark } = node;
  const isQuoteCut = kind === "blob" && detail !== undefined && detail.length > LONGEST_DETAIL;
  return {
    title: isObject(node) ? `${kind} ${key.slice(0, 7)}` : shown(key, 2 * LONGEST_NAME),
    details: [
      ...(detail ? [shown(detail, LONGEST_DETAIL) + (isQuoteCut ? '"' : "")] : []),
      ...(omitted ? [`+ ${omitted}`] : []),
    ],
    mark: mark && MARKS[mark],
  };
}

export function namesOf({ names }: Edge): string[] {
  const first = names.slice(0, MOST_NAMES).map((name) => shown(name, LONGEST_NAME));
  return names.length > MOST_NAMES ? [...first, `+ ${names.length - MOST_NAMES} more`] : first;
}

/** Whether no ref and no index leads to it, or it is not there. */
export function isFaint({ mark }: GraphNode): boolean {
  return mark !== undefined && mark !== "index" && mark !== "index and reflog";
}

export function isAlarming({ mark }: GraphNode): boolean {
  return mark === "nothing" || mark === "missing" || mark === "damaged";
}

/** Names for the nodes that hold nothing from the repository. */
export function namerOf({ nodes }: Graph): (node: GraphNode) => string {
  const numbers = new Map([...nodes.values()].map((node, at) => [node, at + 1]));
  return (node) => `${node.kind}_${numbers.get(node)}`;
}
