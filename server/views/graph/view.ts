import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import { Watcher } from "../../repository/watch.ts";
import type { Address } from "../address.ts";
import { comment } from "../lines.ts";
import { pagedLines, type View } from "../view.ts";
import { shellWord } from "../words.ts";
import { buildGraph } from "./build.ts";
import { graphLines } from "./text.ts";

export function graphTitle({ subject }: Address): string {
  return subject ? `Graph of ${subject}` : "Graph";
}

export async function graphView(address: Address, repository: Repository, job: Job): Promise<View> {
  const revision = address.subject;
  const graph = await buildGraph(repository, revision, job);
  return {
    address,
    repository,
    title: graphTitle(address),
    fileName: "graph.gitfiles",
    forms: ["listing"],
    command: `git log --graph --oneline ${revision ? shellWord(revision) : "--all"}; git ls-tree -r -t ${shellWord(revision || "HEAD")}`,
    sources: [repository.gitDir],
    intro: [
      comment("What points at what. Git stores equal content once: a number such as #1 marks one shared object."),
      ...graph.notes.map((note) => comment(note)),
    ],
    body: pagedLines(graphLines(graph)),
    follow: async (onChange) => followGraph(repository, onChange),
  };
}

/** Tells of each change that may change a graph, down to a lone loose object. Gives the function that stops it. */
export function followGraph(repository: Repository, onChange: () => void): () => void {
  const hooks = {
    onChange(paths: string[]) {
      for (const path of paths) repository.refs.store.noteChange(path);
      onChange();
    },
    // The repository's usual watch tells the user, and both go on by polling.
    onFailure() {},
  };
  const watcher = new Watcher(repository, hooks, { looseObjects: true });
  return () => watcher.close();
}
