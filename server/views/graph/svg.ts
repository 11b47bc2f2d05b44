import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { LRUCache } from "lru-cache";
import { LimitError } from "../../formats/limits.ts";
import { NotFoundError } from "../../repository/errors.ts";
import { isFile } from "../../repository/files.ts";
import type { Job } from "../../repository/job.ts";
import { dotOf } from "./dot.ts";
import type { Graph } from "./model.ts";

const LONGEST_LAYOUT_SECONDS = 20;
const LOOK_EVERY_MS = 25;

/** Many changes to a repository leave its picture as it is. */
const drawn = new LRUCache<string, string>({ max: 4 });

export async function svgOf(graph: Graph, job: Job): Promise<string> {
  const dot = dotOf(graph);
  const svg = drawn.get(dot) ?? bare(await layOut(dot, job));
  drawn.set(dot, svg);
  return svg;
}

/** The `svg` element alone, less its titles, which would show the nodes' names in DOT as tooltips. */
function bare(document: string): string {
  return document.slice(document.indexOf("<svg")).replace(/<title>[^<]*<\/title>\n|<!--.*?-->\n/gs, "");
}

async function layOut(dot: string, job: Job): Promise<string> {
  const program = join(__dirname, "layout.cjs");
  if (!isFile(program)) throw new NotFoundError(`${program}: no such file, and SVG needs it. Install gitfiles again`);
  const worker = new Worker(program, { workerData: dot });
  const reply = once(worker, "message").then(
    ([svg]) => String(svg),
    (error: Error) => new NotFoundError(`Graphviz could not lay this graph out (${error.message.trim()})`),
  );
  try {
    for (let waited = 0; waited < LONGEST_LAYOUT_SECONDS * 1000; waited += LOOK_EVERY_MS) {
      const result = await Promise.race([reply, sleep(LOOK_EVERY_MS)]);
      if (result instanceof Error) throw result;
      if (result !== undefined) return result;
      await job.pause();
    }
    throw new LimitError(`laying the graph out takes longer than the limit of ${LONGEST_LAYOUT_SECONDS} seconds`);
  } finally {
    void worker.terminate();
  }
}
