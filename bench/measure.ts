import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { peakMiBOf } from "./server.ts";

export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * share), values.length - 1)] ?? Number.NaN;
}

export async function medianOf(runs: number, measure: (run: number) => Promise<number>): Promise<number> {
  const values: number[] = [];
  for (let run = 0; run < runs; run++) values.push(await measure(run));
  return quantile(values, 0.5);
}

/** Takes turns between the two, so that a change in the machine's load meets both. */
export async function medianPair(
  runs: number,
  ours: (run: number) => Promise<number>,
  peer: (run: number) => Promise<number>,
): Promise<[number, number]> {
  const peers: number[] = [];
  const median = await medianOf(runs, async (run) => {
    peers.push(await peer(run));
    return ours(run);
  });
  return [median, quantile(peers, 0.5)];
}

export function git(repo: string, args: string[], input?: string | Buffer, program = "git"): string {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: repo, input, maxBuffer: 2 ** 30 });
  if (status !== 0) throw new Error(`git ${args.join(" ")} failed in ${repo}: ${stderr}`);
  return stdout.toString().trim();
}

/** The time of one process whose output is thrown away. */
export function timedProcess(cwd: string, [program = "", ...args]: string[], stdin?: number): Promise<number> {
  return timed(() => {
    const { status } = spawnSync(program, args, { cwd, stdio: [stdin ?? "ignore", "ignore", "inherit"] });
    if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed`);
  });
}

/** As `timedProcess`, with its peak memory as last seen before it ended. */
export async function watchedProcess(cwd: string, [program = "", ...args]: string[]) {
  const start = performance.now();
  const child = spawn(program, args, { cwd, stdio: ["ignore", "ignore", "inherit"] });
  let peakMiB = 0;
  const watch = setInterval(() => (peakMiB = peakMiBOf(child.pid) || peakMiB), 20);
  const [status] = await once(child, "exit");
  clearInterval(watch);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed`);
  return { ms: performance.now() - start, peakMiB };
}

/** `count` of the items, the same on every run, in an order that has nothing to do with theirs. */
export function scattered(items: string[], count: number): string[] {
  const PRIME = 1_000_003;
  return Array.from(
    { length: Math.min(count, items.length) },
    (_, n) => items[(n * PRIME) % items.length] ?? [],
  ).flat();
}

export function figure(value: number): string {
  return value >= 100 ? Math.round(value).toLocaleString("en") : value.toPrecision(value >= 10 ? 3 : 2);
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeading(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}
