// How time and memory grow when a repository has ten times as much of something.
import type { ViewParams } from "../server/protocol.ts";
import { figure, git, medianOf, printHeading, printRow, timed } from "./measure.ts";
import type { Repositories } from "./repositories.ts";
import { Server } from "./server.ts";
import type { Subject } from "./subject.ts";

interface Case {
  title: string;
  /** Gives a repository and the lines of a buffer, at a tenth of the size or at all of it. */
  make(share: number): [repo: string, lines: string[]];
  work: Record<string, (server: Server) => Promise<unknown>>;
}

const hover = (server: Server) => server.hover(0);
const view = (params: ViewParams) => (server: Server) => server.view(params);
const picker = (server: Server) => server.request("workspace/symbol", { query: "ref-12" });
const lenses = async (server: Server) => {
  const { uri } = await server.view({ target: "./.git/index" });
  return server.request("textDocument/codeLens", { textDocument: { uri } });
};
export const links = (server: Server) =>
  server.request("textDocument/documentLink", { textDocument: { uri: server.uri } });

function withId(repo: string, revision: string): [string, string[]] {
  return [repo, [git(repo, ["rev-parse", "--short=12", revision], undefined, process.env.GITFILES_NEW_GIT)]];
}

/** Lines of 100 characters, each with an id; every other one is abbreviated. */
export function logLines({ objects }: Subject, megabytes: number): string[] {
  const id = (n: number) => objects[n % objects.length]?.slice(0, n % 2 ? 12 : undefined);
  return Array.from({ length: megabytes * 10_000 }, (_, n) => `${id(n)} was built in step ${n} `.padEnd(99, "."));
}

function cases(subject: Subject, repositories: Repositories): Case[] {
  const storages = ["loose", "packed", ...(repositories.canMakeReftable ? (["reftable"] as const) : [])] as const;
  const ofObjects = { hover, overview: view({}), "first page of objects": view({ view: "objects" }) };
  return [
    {
      title: "1,000,000 index entries",
      make: (share) => withId(repositories.indexEntries(1_000_000 * share), "main:src/part-0/file-0.c"),
      work: {
        "hover on a blob": hover,
        "first page": view({ target: "./.git/index" }),
        "first page and its lenses": lenses,
      },
    },
    ...storages.map(
      (storage): Case => ({
        title: `100,000 refs, ${storage}`,
        make: (share) => withId(repositories.refs(100_000 * share, storage), "main"),
        work: { hover, "first page": view({ view: "refs" }), picker, overview: view({}) },
      }),
    ),
    {
      title: "100,000 loose objects",
      make: (share) => withId(repositories.looseObjects(100_000 * share), "main"),
      work: ofObjects,
    },
    { title: "500 packs", make: (share) => withId(repositories.packs(500 * share), "main"), work: ofObjects },
    { title: "A log of 10 MB", make: (share) => [subject.repo, logLines(subject, 10 * share)], work: { links } },
    {
      title: "A blob of 1 GiB",
      make: (share) => withId(repositories.largeBlob(Math.round(1024 * share)), "large"),
      work: { hover },
    },
  ];
}

/** `GITFILES_BENCH_CASE` narrows it to the cases whose titles hold that text. */
export async function scale(subject: Subject, repositories: Repositories): Promise<void> {
  printHeading("size", "work", "at a tenth", "in a new server", "growth", "asked again", "peak memory");
  for (const { title, make, work } of cases(subject, repositories)) {
    if (!title.includes(process.env.GITFILES_BENCH_CASE ?? "")) continue;
    const [small, large] = [make(0.1), make(1)];
    for (const [name, run] of Object.entries(work)) {
      let rest: string[] = [];
      const measure = async (server: Server) => {
        // Reading the buffer is not part of the work.
        await server.request("gitfiles/fileKind", { uri: server.uri });
        const first = await timed(() => run(server));
        rest = [`${figure(await timed(() => run(server)))} ms`, `${figure(server.peakMiB)} MiB`];
        return first;
      };
      const tenth = await medianOf(3, () => Server.with(...small, measure));
      const whole = await medianOf(3, () => Server.with(...large, measure));
      printRow(title, name, `${figure(tenth)} ms`, `${figure(whole)} ms`, figure(whole / tenth), ...rest);
    }
  }
}
