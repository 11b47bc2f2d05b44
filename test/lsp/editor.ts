import { readdirSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { Command } from "vscode-languageserver";
import { createRepo, type RepoOptions, type TestRepo } from "../../fixtures/repo.ts";
import { Client, type ClientOptions, fileUri, linesOf } from "./client.ts";

export const DELIVERIES = [
  { delivery: "gitfiles: URIs", textDocumentContent: true, scheme: "gitfiles" },
  { delivery: "cached files", textDocumentContent: false, scheme: "file" },
];

/** For `expect.poll` on what the server sends unasked. The limit only ends a test that has already failed. */
export const EVENTUALLY = { timeout: 10_000, interval: 20 };

/** A client with `repo` as its workspace, stopped when the test ends. */
export async function startEditor(repo: { dir: string } | undefined, options: ClientOptions = {}): Promise<Client> {
  const client = await Client.start({ folders: repo ? [repo.dir] : [], ...options });
  onTestFinished(async () => {
    await client.stop();
  });
  return client;
}

let buffers = 0;

/** Opens an unsaved buffer in the work tree. */
export function openNote(client: Client, repo: { dir: string }, text: string): Promise<string> {
  return client.open(fileUri(repo.dir, `note-${++buffers}.txt`), text);
}

/** The hover on `word`, typed into a buffer in the work tree. */
export async function hoverOnWord(client: Client, repo: { dir: string }, word: string): Promise<string | undefined> {
  return client.hoverOn(await openNote(client, repo, `see ${word} here\n`), word);
}

export function gitLines(repo: TestRepo, ...args: string[]): string[] {
  return linesOf(
    repo
      .gitBytes(...args)
      .toString()
      .trimEnd(),
  );
}

/** A listing's lines without commentary. Only for content that has no `//` lines of its own. */
export function plainLines(text: string): string[] {
  return linesOf(text.trimEnd()).filter((line) => !line.startsWith("//"));
}

/** The hex column of a bytes form, joined. */
export function hexColumn(text: string): string {
  return plainLines(text)
    .map((line) => line.replace(/ \/\/.*/s, "").replaceAll(" ", ""))
    .join("")
    .toLowerCase();
}

export function titled(commands: Command[], title: string | RegExp): Command {
  const found = commands.find((each) => (typeof title === "string" ? each.title === title : title.test(each.title)));
  if (!found) throw new Error(`No ${title} among ${JSON.stringify(commands.map((each) => each.title))}`);
  return found;
}

export function writeObject(repo: TestRepo, content: string | Buffer, type = "blob"): string {
  return repo.gitWith({ input: content }, "hash-object", "-w", "--literally", "-t", type, "--stdin").toString().trim();
}

/** Two commits on `main` and an annotated tag `v1` on the second. */
export function twoCommits(hash: RepoOptions["hash"] = "sha1") {
  const repo = createRepo({ hash });
  const first = repo.commit("Plant the seed", { "README.md": "first line\nsecond line\n", "src/app.c": "int x;\n" });
  const second = repo.commit("Water the plant\n\nIt was dry.", { "src/app.c": "int watered;\n" });
  repo.git("tag", "-a", "v1", "-m", "First harvest");
  const tag = repo.git("rev-parse", "v1");
  const tree = repo.git("rev-parse", "HEAD^{tree}");
  const blob = repo.git("rev-parse", "HEAD:README.md");
  return { repo, first, second, tag, tree, blob };
}

/** Packs everything into one pack, and tells what `git verify-pack` says of it. */
export function repack(repo: TestRepo) {
  repo.git("repack", "-adq");
  const folder = join(repo.gitDir, "objects", "pack");
  const name = readdirSync(folder).find((file) => file.endsWith(".pack")) ?? "";
  const pack = join(folder, name);
  const listing = gitLines(repo, "verify-pack", "-v", pack).slice(0, -1);
  const entries = listing
    .filter((line) => /^[0-9a-f]{40}/.test(line))
    .map((line) => {
      const [id = "", , , length, offset, depth = 0] = line.split(/ +/);
      return { id, length: Number(length), offset: Number(offset), depth: Number(depth) };
    });
  const entry = (id: string) => {
    const found = entries.find((each) => each.id === id);
    if (!found) throw new Error(`${id} is not in ${name}`);
    return found;
  };
  return { name, pack, idx: pack.replace(/pack$/, "idx"), listing, entries, entry };
}

/** What a Markdown renderer would interpret: all but fences, code spans and escaped characters. */
export const liveMarkdown = (markdown = "") =>
  markdown.replace(/^(`{3,})[^`\n]*\n.*?^\1`*$/gms, "").replace(/\\.|(?<!`)(`+)(?!`)[^\n]*?(?<!`)\1(?!`)/g, "");
