// gitfiles beside the programs that do the same work.
import { closeSync, openSync } from "node:fs";
import {
  figure,
  medianOf,
  medianPair,
  printHeading,
  printRow,
  timed,
  timedProcess,
  watchedProcess,
} from "./measure.ts";
import type { Repositories } from "./repositories.ts";
import { EMPTY_SERVER, GITFILES, Server } from "./server.ts";
import { HOVERS, type Subject } from "./subject.ts";

const RUNS = 11;

function printRatio(work: string, peer: string, [ours, theirs]: [number, number], target: number): void {
  const ratio = ours / theirs;
  const verdict = `${target}${ratio <= target ? "" : ", missed"}`;
  printRow(work, `${figure(ours)} ms`, `${peer}: ${figure(theirs)} ms`, figure(ratio), verdict);
}

function printMemory(work: string, ours: number, peer: string, target: number): void {
  printRow(work, `${figure(ours)} MiB`, peer, "", `${target} MiB${ours <= target ? "" : ", missed"}`);
}

export async function hovers({ repo, objects, commits }: Subject): Promise<void> {
  const startUp = async (program: string, run: number) => {
    const start = performance.now();
    const hover = async (server: Server) => (await timed(() => server.hover(0))) && performance.now() - start;
    return Server.with(repo, commits.slice(run, run + 1), hover, program);
  };
  const starts = await medianPair(
    2 * RUNS,
    (run) => startUp(GITFILES, run),
    (run) => startUp(EMPTY_SERVER, run),
  );
  printRatio("Start to first hover", "the empty server", starts, 1.5);

  const hoverOnAll = (ids: string[], program = GITFILES) => {
    const hoverOnEach = async (server: Server) => {
      const ms = await medianOf(ids.length, (line) => timed(() => server.hover(line)));
      return { ms, peakMiB: server.peakMiB };
    };
    return Server.with(repo, ids, hoverOnEach, program);
  };
  const inGit = (ids: string[], ...args: string[]) =>
    medianOf(Math.min(200, ids.length), (run) => timedProcess(repo, ["git", ...args, ids[run] ?? ""]));
  const any = await hoverOnAll(objects.slice(0, HOVERS));
  printRatio("Hover on an object", "`git cat-file -p`", [any.ms, await inGit(objects, "cat-file", "-p")], 0.1);
  const commit = await hoverOnAll(commits);
  const show = await inGit(commits, "show", "--name-status", "--no-renames", "--first-parent");
  printRatio("Hover on a commit", "`git show --name-status`", [commit.ms, show], 0.1);
  const empty = await hoverOnAll(commits, EMPTY_SERVER);
  const peer = `the empty server: ${figure(empty.peakMiB)} MiB, ${figure(empty.ms)} ms a hover`;
  printMemory("Peak memory after 2,000 hovers", Math.max(any.peakMiB, commit.peakMiB), peer, 150);
}

export async function pages({ repo, pack, idx, count }: Subject, repositories: Repositories): Promise<void> {
  const showIndex = async () => {
    const input = openSync(idx, "r");
    return timedProcess(repo, ["git", "show-index"], input).finally(() => closeSync(input));
  };
  const inNewServer = (folder: string, target: string, page = 1) =>
    Server.with(folder, [], (server) => timed(() => server.view({ target, page })));
  const first = await medianPair(RUNS, () => inNewServer(repo, pack), showIndex);
  printRatio("First page of the pack", "`git show-index`", first, 1);
  const pageAt = (run: number) => 1 + Math.floor(((run * 0.618) % 1) * (count / 2000));
  const any = await Server.with(repo, [], (server) =>
    medianPair(3 * RUNS, (run) => timed(() => server.view({ target: idx, page: pageAt(run) })), showIndex),
  );
  printRatio("Any page of the idx", "`git show-index`", any, 0.2);
  const cold = await medianOf(RUNS, (run) => inNewServer(repo, idx, pageAt(run)));
  printRow("The same, as a new server's first request", `${figure(cold)} ms`, "", figure(cold / any[1]), "");
  const staged = repositories.indexEntries(100_000);
  const lsFiles = () => timedProcess(staged, ["git", "ls-files", "--stage"]);
  const index = await medianPair(RUNS, () => inNewServer(staged, "./.git/index"), lsFiles);
  printRatio("First page of an index of 100,000", "`git ls-files --stage`", index, 1);
}

export async function wholePack({ repo, pack }: Subject): Promise<void> {
  const verifyPack = await timedProcess(repo, ["git", "verify-pack", "-v", pack]);
  const listing = await medianOf(3, () => timedProcess(repo, [process.execPath, GITFILES, "show", pack, "--plain"]));
  printRatio("The pack's whole listing", "`git verify-pack -v`", [listing, verifyPack], 0.1);
  const { ms, peakMiB } = await watchedProcess(repo, [process.execPath, GITFILES, "verify", pack]);
  printRatio("`gitfiles verify PACK`", "`git verify-pack -v`", [ms, verifyPack], 0.5);
  printMemory("Its peak memory", peakMiB, "", 1024);
}

export function printPeersHeading(): void {
  printHeading("work", "gitfiles", "peer", "ratio", "target");
}
