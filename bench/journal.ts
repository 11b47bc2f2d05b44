// How soon the journal has its entry once git has returned.
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { figure, git, medianOf, printHeading, printRow, timed } from "./measure.ts";
import type { Repositories } from "./repositories.ts";
import { Server } from "./server.ts";
import type { Subject } from "./subject.ts";

async function delayOf(original: string, args: (run: number) => string[]): Promise<number> {
  const repo = `${original}.journal`;
  cpSync(original, repo, { recursive: true });
  try {
    return await Server.with(repo, [], async (server) => {
      await server.view({ view: "watch" });
      return medianOf(5, async (run) => {
        writeFileSync(join(repo, `new-${run}`), `${run}\n`);
        git(repo, args(run));
        const delay = await timed(() => server.nextRefresh());
        await sleep(500);
        return delay;
      });
    });
  } finally {
    rmSync(repo, { recursive: true });
  }
}

export async function journal(_: Subject, repositories: Repositories): Promise<void> {
  printHeading("repository", "command", "until its entry", "target");
  const add = (run: number) => ["add", `new-${run}`];
  const branch = (run: number) => ["branch", `new-${run}`];
  for (const [title, repo, args] of [
    ["1,000 index entries", repositories.indexEntries(1000), add],
    ["100,000 index entries", repositories.indexEntries(100_000), add],
    ["10,000 loose objects", repositories.looseObjects(10_000), add],
    ["10,000 packed refs", repositories.refs(10_000, "packed"), branch],
  ] as const) {
    printRow(title, `\`git ${args(0)[0]}\``, `${figure(await delayOf(repo, args))} ms`, "500 ms");
  }
}
