// `gitfiles find` and `gitfiles largest` beside the git commands that answer the same questions.
import { spawnSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { figure, git, printHeading, printRow, quantile, timed, timedProcess, watchedProcess } from "./measure.ts";
import { GITFILES, Server } from "./server.ts";
import type { Subject } from "./subject.ts";

const seconds = (ms: number) => `${figure(ms / 1000)} s`;

export async function find({ repo, commits }: Subject): Promise<void> {
  const commit = git(repo, ["rev-list", "--first-parent", "--max-count=1000", "HEAD"]).split("\n").at(-1) ?? "";
  const blobs = git(repo, ["ls-tree", "-r", commit]).match(/(?<= blob )\w+/g) ?? [];
  const blob = blobs[blobs.length >> 1] ?? "";
  const inGit = (...args: string[]) => timedProcess(repo, ["git", ...args]);
  const compare = async (work: string, args: string[], ...peers: [string, number][]) => {
    const { ms, peakMiB } = await watchedProcess(repo, [process.execPath, GITFILES, ...args]);
    for (const [peer, theirs] of peers)
      printRow(work, seconds(ms), `${figure(peakMiB)} MiB`, `\`git ${peer}\`: ${seconds(theirs)}`, figure(ms / theirs));
  };
  printHeading("work", "gitfiles", "peak memory", "peer", "ratio");
  // It fails on any fault in the repository, after the same work.
  const fsck = await timed(() => {
    const { status, stdout } = spawnSync("git", ["fsck", "--unreachable"], { cwd: repo, maxBuffer: 2 ** 30 });
    if (status !== 0) console.error(`git fsck ended with status ${status}: ${stdout.toString().slice(0, 300)}`);
  });
  const logged: string[] = [];
  for (const [type, id] of Object.entries({ blob, commit })) {
    const log = await timed(() => logged.push(git(repo, ["log", "--all", "--format=%H", `--find-object=${id}`])));
    await compare(`\`find\`, a ${type}`, ["find", id], ["log --all --find-object", log], ["fsck --unreachable", fsck]);
  }
  const sizes = await inGit("cat-file", "--batch-all-objects", "--batch-check=%(objectsize) %(objectsize:disk)");
  await compare("`largest`", ["largest"], ["cat-file --batch-all-objects --batch-check", sizes]);

  printHeading("in one server", "result");
  await Server.with(repo, commits, async (server) => {
    const timedFind = (target: string) => timed(() => server.view({ view: "find", target }));
    await server.hover(0);
    let isDone = false;
    const first = timedFind(blob).finally(() => (isDone = true));
    const waits: number[] = [];
    for (; !isDone; await sleep(5)) waits.push(await timed(() => server.hover(waits.length % commits.length)));
    await first;
    const [most, longest] = [0.99, 1].map((share) => figure(quantile(waits, share)));
    printRow(
      "Hovers beside a first find",
      `99 in 100 of ${figure(waits.length)} within ${most} ms, all within ${longest} ms`,
    );
    printRow("The same blob again", seconds(await timedFind(blob)));
    const { text } = await server.view({ view: "find", target: blob });
    const ours: string[] = text.match(/(?<=^(?:adds|moves|removes) +)\w+(?= commit)/gm) ?? [];
    const theirs: string[] = logged[0]?.match(/^\w+$/gm) ?? [];
    const shared = ours.filter((id) => theirs.includes(id)).length;
    printRow("Its commits, less merges", `${ours.length} listed, ${theirs.length} in git's log, ${shared} in both`);
    printRow("Then a commit", seconds(await timedFind(commit)));
    printRow("Then a tree", seconds(await timedFind(`${commit}^{tree}`)));
  });
}
