// What one server does beside long work, after it, and while a person types.
import { setTimeout as sleep } from "node:timers/promises";
import { CancellationToken, CancellationTokenSource } from "vscode-jsonrpc/node";
import { figure, medianOf, printHeading, printRow, quantile, timed } from "./measure.ts";
import { links, logLines } from "./scale.ts";
import { Server } from "./server.ts";
import { HOVERS, type Subject } from "./subject.ts";

type Work = (server: Server, token: CancellationToken) => Promise<unknown>;

async function hoversBeside({ repo, objects }: Subject, title: string, work: Work): Promise<void> {
  await Server.with(repo, objects.slice(0, HOVERS), async (server) => {
    await server.hover(0);
    let isDone = false;
    const working = work(server, CancellationToken.None).finally(() => (isDone = true));
    const times: number[] = [];
    while (!isDone) {
      times.push(await timed(() => server.hover((times.length + 1) % HOVERS)));
      await sleep(5);
    }
    await working;
    const result = `99 in 100 of ${figure(times.length)} within ${figure(quantile(times, 0.99))} ms`;
    printRow(`Hovers beside ${title}`, result, "50 ms");
  });
}

async function cancelling({ repo }: Subject, title: string, work: Work): Promise<void> {
  await Server.with(repo, [], async (server) => {
    const source = new CancellationTokenSource();
    const working = work(server, source.token).catch(() => {});
    await sleep(500);
    source.cancel();
    const ms = await timed(() => working);
    await sleep(200);
    const before = server.cpuMs;
    await sleep(1000);
    printRow(`Cancelling ${title}`, `answered in ${figure(ms)} ms; then ${server.cpuMs - before} ms of CPU in 1 s`, "");
  });
}

export async function sharing(subject: Subject): Promise<void> {
  const { repo, pack, count, objects } = subject;
  printHeading("situation", "result", "target");
  const verify: Work = (server, token) =>
    server.request("workspace/executeCommand", { command: "gitfiles.verify", arguments: [{ target: pack }] }, token);
  // The last page ends with a summary of every entry.
  const listing: Work = async (server, token) => {
    for (let page = Math.ceil(count / 2000); page > 0; page -= 4)
      await server.request("gitfiles/view", { target: pack, page }, token);
  };
  for (const [title, work] of [
    ["a verify", verify],
    ["a pack's listing", listing],
  ] as const) {
    await hoversBeside(subject, title, work);
    await cancelling(subject, title, work);
  }

  await Server.with(repo, objects.slice(0, 1), async (server) => {
    await server.hover(0);
    await server.view({ target: pack });
    await sleep(1000);
    const before = server.cpuMs;
    await sleep(5000);
    printRow(
      "Idle for 5 s, with a view open",
      `${server.cpuMs - before} ms of CPU, ${server.openPacks} packs open`,
      "none",
    );
  });

  await Server.with(repo, logLines(subject, 10), async (server) => {
    const first = await timed(() => links(server));
    const type = (run: number) => {
      const start = { line: 500, character: 60 };
      const contentChanges = [{ range: { start, end: start }, text: "x" }];
      return server.notify("textDocument/didChange", {
        textDocument: { uri: server.uri, version: run + 2 },
        contentChanges,
      });
    };
    const hover = await medianOf(21, (run) => timed(() => type(run).then(() => server.hover(run))));
    const again = await medianOf(5, (run) => timed(() => type(21 + run).then(() => links(server))));
    printRow("A key in a log of 10 MB, then a hover", `${figure(hover)} ms`, "");
    printRow("A key, then its links", `${figure(again)} ms, against ${figure(first)} ms the first time`, "");
  });
}
