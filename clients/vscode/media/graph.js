// Runs in the graph's panel: shows each drawing, marks what differs from the one before, and reports clicks.

/** @typedef {import("../../../server/protocol.ts").GraphResult} GraphResult */

const vscode = acquireVsCodeApi();
const picture = document.getElementById("picture");
const status = document.getElementById("status");

/** @type {GraphResult | undefined} */
let shown;
let summary = "Click a node to open it.";

/** @param {GraphResult} graph */
function draw(graph) {
  const before = new Map((shown ?? graph).nodes.map((node) => [node.name, node]));
  const svg = new DOMParser().parseFromString(graph.svg, "image/svg+xml").documentElement;
  const counts = { new: 0, changed: 0 };
  for (const { element, name, kind, pointsAt, target } of graph.nodes) {
    const node = svg.getElementById(element);
    const earlier = before.get(name);
    // An object never changes, though a drawing may show more or less of it.
    const canChange = kind === "head" || kind === "ref" || kind === "index";
    const mark = !earlier ? "new" : canChange && `${earlier.pointsAt}` !== `${pointsAt}` && "changed";
    if (mark) {
      node.classList.add(mark);
      counts[mark]++;
    }
    node.dataset.name = name;
    if (!target) continue;
    node.setAttribute("role", "link");
    node.setAttribute("tabindex", "0");
    const open = () => vscode.postMessage({ open: name });
    node.addEventListener("click", open);
    node.addEventListener("keydown", ({ key }) => key === "Enter" && open());
  }
  if (shown) summary = `Glowing: ${counts.new} new in the picture, ${counts.changed} pointing elsewhere.`;
  picture.replaceChildren(svg);
  shown = graph;
}

window.addEventListener("message", (/** @type {MessageEvent<{ graph?: GraphResult, error?: string }>} */ { data }) => {
  // The marks stay until the picture itself changes.
  if (data.graph && data.graph.svg !== shown?.svg) draw(data.graph);
  status.textContent = data.error ?? summary;
  document.body.classList.toggle("failed", data.error !== undefined);
});
vscode.postMessage({ ready: true });
