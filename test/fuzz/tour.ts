// What a user would ask of a repository and of one file in it.
import { expect } from "vitest";
import type { ViewResult } from "../../server/protocol.ts";
import { type Client, fileUri, linesOf } from "../lsp/client.ts";
import { hexColumn, openNote } from "../lsp/editor.ts";
import { orRefusal } from "./capped.ts";

/** What a fault of the program looks like when it is shown as if it were the file's. */
const LEAK = /\bNaN\b|\bundefined\b|\[object Object\]|Invalid Date|Cannot read properties|It must be [<>a]/;

function expectNoLeak(text = ""): void {
  expect(linesOf(text).filter((line) => LEAK.test(line))).toEqual([]);
}

/** A few of `items`. Which ones depends on `choice`. */
function few<T>(items: T[], choice: number, count: number): T[] {
  const step = Math.ceil(items.length / count);
  return items.filter((_, at) => at % step === choice % step);
}

/** Hovers on some of a view's links, and follows them. */
export async function explore(client: Client, view: ViewResult | undefined, choice: number): Promise<void> {
  if (!view) return;
  expectNoLeak(view.text);
  await client.lenses(view.uri);
  for (const { range, target } of few(view.links, choice, 2)) {
    expectNoLeak((await client.hover(view.uri, range.start))?.contents.value);
    expectNoLeak((await orRefusal(client.view({ target })))?.text);
  }
}

/** Both forms come, and the hex column is the file. */
export async function tourBinaryFile(client: Client, path: string, bytes: Buffer, choice: number): Promise<void> {
  const target = fileUri(path);
  await explore(client, await client.view({ target }), choice);
  const pages = [await client.view({ target, form: "bytes" })];
  while (pages.at(-1)?.hasNext) pages.push(await client.view({ target, form: "bytes", page: pages.length + 1 }));
  expect(hexColumn(pages.map(({ text }) => text).join("")) === bytes.toString("hex"), "the hex column").toBe(true);
  await explore(client, pages[choice % pages.length], choice);
}

export async function tourTextFile(client: Client, path: string, choice: number): Promise<void> {
  const uri = fileUri(path);
  await explore(client, await orRefusal(client.view({ target: uri })), choice);
  await client.open(uri);
  for (const { range } of few(await client.links(uri), choice, 2)) {
    expectNoLeak((await client.hover(uri, range.start))?.contents.value);
    await client.definitions(uri, range.start);
  }
  await client.close(uri);
}

/** Without these a folder is no repository. */
export const isVital = (kind: string) => /^(HEAD|config)$/.test(kind);
const LEADS_TO_OBJECTS = /^objects\/$|\.(pack|idx)$|alternates$/;

/** Gives a tour of the repository, with hovers on the ids that it has now. */
export async function planTour(client: Client, dir: string) {
  const ids = (await client.view({ view: "objects" })).text.match(/^[0-9a-f]{40,64}/gm) ?? [];
  const note = await openNote(client, { dir }, ids.map((id) => `${id} ${id.slice(0, 7)}\n`).join(""));
  return async (choice: number, damagedKind: string) => {
    const mayBeRefused = isVital(damagedKind);
    const overview = client.view();
    expectNoLeak((await (mayBeRefused ? orRefusal(overview) : overview))?.text);
    for (const line of few([...ids.keys()], choice, 3)) {
      const character = choice % 2 ? 0 : ids[line].length + 2;
      const hover = (await client.hover(note, { line, character }))?.contents.value;
      expectNoLeak(hover);
      if (!mayBeRefused && !LEADS_TO_OBJECTS.test(damagedKind))
        expect(hover, "the hover on a sound object").toMatch(/\w/);
    }
    const others = [
      () => client.view({ view: "refs" }),
      () => client.view({ view: "objects" }),
      () => client.view({ view: "ref", target: "HEAD" }),
      () => client.view({ target: "HEAD~1^{tree}" }),
      () => client.request<ViewResult>("gitfiles/parseIndex", { form: "listing" }),
      () => client.execute({ command: "gitfiles.verify" }),
    ];
    for (const ask of few(others, choice, 2)) await explore(client, await orRefusal(ask()), choice);
  };
}
