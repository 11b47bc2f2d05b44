import { requireRepository } from "../repository/discovery.ts";
import { Job } from "../repository/job.ts";
import type { Address } from "../views/address.ts";
import { formatWarning } from "../views/format-warning.ts";
import { buildGraph } from "../views/graph/build.ts";
import { dotOf } from "../views/graph/dot.ts";
import { mermaidOf } from "../views/graph/mermaid.ts";
import { svgOf } from "../views/graph/svg.ts";
import { describeError } from "../views/lines.ts";
import { complain, EXIT } from "./exit.ts";
import { Output } from "./output.ts";

const PICTURES = { dot: dotOf, mermaid: mermaidOf, svg: svgOf };

export type PictureFormat = keyof typeof PICTURES;

export const GRAPH_FORMATS = ["text", ...Object.keys(PICTURES)];

/** Prints a graph for another program to show, and then any damage that it met. Gives the exit status. */
export async function printPicture({ home, subject }: Address, format: PictureFormat): Promise<number> {
  const job = new Job();
  const repository = requireRepository(home);
  const graph = await buildGraph(repository, subject, job);
  await new Output({ mayPage: false }).write(await PICTURES[format](graph, job));
  const warning = formatWarning(repository);
  if (warning) complain(`warning: ${warning}`);
  for (const error of graph.errors) complain(describeError(error));
  return graph.errors.length > 0 ? EXIT.damage : EXIT.fine;
}
