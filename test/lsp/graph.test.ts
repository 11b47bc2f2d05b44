import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hostileRepo } from "../../fixtures/hostile.ts";
import { lecture } from "../../fixtures/lecture.ts";
import { createRepo, HASHES, repoAt, tempDir } from "../../fixtures/repo.ts";
import { loosePath } from "../../fixtures/scenarios.ts";
import { refuse, succeed } from "../cli/output.ts";
import { DELIVERIES, EVENTUALLY, gitLines, startEditor, writeObject } from "./editor.ts";

const ENTITIES = { lt: "<", gt: ">", amp: "&", quot: '"' };
const textsOf = (svg) =>
  [...svg.matchAll(/<text[^>]*>([^<]*)<\/text>/g)].map(([, text]) =>
    text.replace(/&(#?)(\w+);/g, (_, isCode, name) => (isCode ? String.fromCodePoint(name) : ENTITIES[name])),
  );

async function drawn(repo, target) {
  const client = await startEditor(repo);
  const graph = await client.request("gitfiles/graph", { target });
  const labelOf = ({ element }) => textsOf(graph.svg.split(`<g id="${element}"`)[1].split("</g>")[0]);
  const objects = graph.nodes.filter(({ name }) => /^[0-9a-f]{40,}$/.test(name));
  const marked = (mark) => objects.flatMap((node) => (labelOf(node).includes(mark) ? [node.name] : [])).sort();
  const node = (name) => graph.nodes.find((each) => each.name === name);
  return { ...graph, client, objects, marked, node, caption: textsOf(graph.svg).join("\n") };
}

/** What git says that an object points at. */
function pointersOf(repo, { name, kind }) {
  if (kind === "blob") return [];
  if (kind === "tree") return [...new Set(gitLines(repo, "ls-tree", "--object-only", name))];
  return gitLines(repo, "cat-file", kind, name).flatMap(
    (line) => /^(?:tree|parent|object) (\w+)$/.exec(line)?.[1] ?? [],
  );
}

const unreachable = (repo, ...args) =>
  gitLines(repo, "fsck", "--unreachable", ...args)
    .flatMap((line) => /^unreachable \w+ (\w+)/.exec(line)?.[1] ?? [])
    .sort();

test.each(HASHES)("a small %s repository is whole, with git's objects, pointers and reachability", async (hash) => {
  const { repo, amended, stray } = lecture({ hash });
  repo.write("later", "Only intended\n");
  repo.git("add", "-N", "later");
  repo.git(
    "commit-tree",
    "-m",
    "Lost",
    repo
      .gitWith({ input: `100644 blob ${stray}\tnote\n` }, "mktree")
      .toString()
      .trim(),
  );
  if (hash === "sha256") repo.git("repack", "-adkq");
  const { client, objects, marked, node } = await drawn(repo);
  expect(objects.map(({ name, kind }) => `${name} ${kind}`).sort()).toEqual(
    gitLines(repo, "cat-file", "--batch-all-objects", "--batch-check=%(objectname) %(objecttype)"),
  );
  for (const object of objects) expect(object.pointsAt).toEqual(pointersOf(repo, object));
  for (const [id, name] of gitLines(repo, "show-ref").map((line) => line.split(" ")))
    expect(node(name).pointsAt).toEqual([id]);
  expect(node("HEAD").pointsAt).toEqual([repo.git("symbolic-ref", "HEAD")]);
  expect(node("index").pointsAt).toEqual(gitLines(repo, "ls-files", "--format=%(objectname)"));
  expect(marked("unreachable")).toEqual(unreachable(repo));
  expect(marked("held only by a reflog")).toEqual([amended]);
  expect([...marked("unreachable"), amended].sort()).toEqual(unreachable(repo, "--no-reflogs"));
  const fromRefs = gitLines(repo, "rev-list", "--objects", "--all", "--no-object-names");
  expect([...fromRefs, ...marked("held only by the index")].sort()).toEqual(
    gitLines(repo, "rev-list", "--objects", "--all", "--indexed-objects", "--no-object-names")
      .filter((id) => id)
      .sort(),
  );
  expect((await client.view({ target: node(stray).target })).text).toBe("A stray note\n");
});

test("the text writes a shared object once, and links each mention", async () => {
  const { repo } = lecture();
  const client = await startEditor(repo);
  const { text, links } = await client.view({ view: "graph" });
  const short = repo.git("rev-parse", "--short=7", "v1.0:src");
  const lines = text.split("\n");
  const [first, again, ...more] = lines.filter((line) => line.includes(`tree ${short}`));
  expect(again).toContain(`= ${/(#\d+), shared: used 2 times/.exec(first)[1]}, as above`);
  expect(more).toEqual([]);
  const link = links.find(({ range }) => range.start.line === lines.indexOf(again));
  expect((await client.view({ target: link.target })).text).toContain(repo.git("ls-tree", "v1.0:src"));
});

test("after a soft reset, a blob is held by both the index and a reflog", async () => {
  const { repo } = lecture();
  repo.git("reset", "--soft", "HEAD^");
  const { marked } = await drawn(repo);
  expect(marked("held by the index and a reflog")).toContain(repo.git("rev-parse", ":src/app.py"));
  expect(marked("held only by the index")).toEqual([repo.git("rev-parse", ":TODO")]);
});

test("what another worktree holds is not unreachable", async () => {
  const { repo } = lecture();
  const other = repoAt(join(tempDir(), "other"));
  repo.git("worktree", "add", "--detach", other.dir);
  const commit = other.commit("Elsewhere", { far: "far\n" });
  for (const each of [repo, other]) {
    const { marked, node } = await drawn(each);
    expect(marked("unreachable")).toEqual(unreachable(repo));
    expect(node(each === repo ? "worktrees/other/HEAD" : "HEAD").pointsAt).toEqual([commit]);
  }
});

test.each(["missing", "damaged"])("behind a %s tree, nothing is called unreachable", async (mark) => {
  const { repo } = lecture();
  const tree = repo.git("rev-parse", "v1.0^{tree}");
  rmSync(loosePath(repo, tree));
  if (mark === "damaged") repo.write(loosePath(repo, tree), "not zlib");
  const { marked, caption } = await drawn(repo);
  expect(marked(mark)).toEqual([tree]);
  expect(marked("unreachable")).toEqual([]);
  expect(caption).toContain("Nothing is marked unreachable");
  expect(repo.gitfiles("graph", "--format", "dot").status).toBe(mark === "damaged" ? 1 : 0);
});

test("an empty repository and a shallow clone have graphs", async () => {
  expect((await drawn(createRepo())).nodes.map(({ name }) => name)).toEqual(["HEAD", "refs/heads/main"]);
  const clone = repoAt(tempDir());
  clone.git("clone", "--depth=1", `file://${lecture().repo.dir}`, ".");
  const { objects, caption } = await drawn(clone);
  expect(objects.map(({ name }) => name).sort()).toEqual(
    gitLines(clone, "rev-list", "--objects", "--all", "--no-object-names").sort(),
  );
  expect(caption).toContain("shallow");
});

test("a large repository shows true pointers near the revision, and counts what it leaves out", async () => {
  const repo = createRepo();
  repo.commit("Many", Object.fromEntries(Array.from({ length: 120 }, (_, n) => [`d${n % 6}/f${n}`, `${n}\n`])));
  for (let n = 0; n < 7; n++) repo.commit(`Change ${n}`, { [`d${n % 6}/f${n}`]: `changed ${n}\n` });
  repo.write("staged", "staged\n");
  repo.git("add", "staged");
  writeObject(repo, "stray\n");
  const total = gitLines(repo, "cat-file", "--batch-all-objects", "--batch-check").length;
  for (const revision of ["HEAD", "HEAD~2"]) {
    const { objects, caption, node } = await drawn(repo, revision);
    expect(objects.filter(({ kind }) => kind === "commit").map(({ name }) => name)).toEqual(
      gitLines(repo, "rev-list", "-4", revision),
    );
    for (const object of objects) expect(pointersOf(repo, object)).toEqual(expect.arrayContaining(object.pointsAt));
    expect(caption).toContain(`Left out: ${total - objects.length} stored objects (1 unreachable)`);
    expect(node("index")?.pointsAt.includes(repo.git("rev-parse", ":staged"))).toBe(revision === "HEAD" || undefined);
  }
});

test.each(DELIVERIES)("the text follows a lone loose object, with $delivery", async (options) => {
  const { repo } = lecture();
  const client = await startEditor(repo, options);
  const { uri } = await client.view({ view: "graph" });
  await client.open(uri);
  const id = writeObject(repo, "alone\n");
  if (options.textDocumentContent) await expect.poll(() => client.refreshes, EVENTUALLY).toContain(uri);
  await expect.poll(() => client.read(uri), EVENTUALLY).toContain(`blob ${id.slice(0, 7)} "alone"  [unreachable]`);
});

test("a client that follows a graph hears of changes", async () => {
  const { repo } = lecture();
  const { client, uri } = await drawn(repo);
  const changes = [];
  client.connection.onNotification("gitfiles/graphChanged", (params) => void changes.push(params));
  await client.request("gitfiles/followGraph", { uri, follow: true });
  const id = writeObject(repo, "alone\n");
  await expect.poll(() => changes, EVENTUALLY).toContainEqual({ uri });
  expect((await client.request("gitfiles/graph", { target: uri })).nodes.map(({ name }) => name)).toContain(id);
  await expect(client.request("gitfiles/followGraph", { uri: "x", follow: true })).rejects.toThrow("URI of a graph");
  await expect(client.request("gitfiles/followGraph", { uri })).rejects.toThrow("true or false");
});

test("a repository's text stays text in each format", () => {
  const repo = hostileRepo(join(tempDir(), "marker"));
  const subjects = [
    "\\N \\G \\\\ \\l end\\",
    "&lt; &amp; &#60; ]]>",
    '<b>x</b>"];',
    "`a` $$b$$ fa:fa-c #d;",
    "--> <!--",
  ];
  for (const subject of subjects) repo.commit(subject, { [subject.replaceAll("/", "")]: "\uffff\n" });
  const [text, dot, mermaid, svg] = ["text", "dot", "mermaid", "svg"].map(
    (format) => repo.gitfiles("graph", "--format", format).text,
  );
  for (const output of [text, dot, mermaid, svg]) expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(textsOf(svg)).toEqual(expect.arrayContaining(subjects));
  expect(new Set(svg.match(/(?<=<)[^/\s>]+/g))).toEqual(new Set(["svg", "g", "polygon", "path", "polyline", "text"]));
  expect(svg).not.toMatch(/<[^>]*href|\uffff/);
  expect(mermaid).not.toMatch(/#36;#36;|#58;fa-/);
  for (const line of mermaid.trimEnd().split("\n").slice(1))
    expect(line.replace(/"([\p{L}\p{N} ./,+-]|#\d+;|<br>)+"/gu, "")).toMatch(/^[\w\s[\](){}>|:#,./-]+$/);
});

test("the picture in the docs is what the command draws", () => {
  const svg = succeed(lecture().repo, "graph", "--format", "svg").toString();
  expect(svg).toBe(readFileSync(new URL("../../docs/images/graph.svg", import.meta.url), "utf8"));
});

test("a wrong call is refused with its cause", () => {
  const { repo } = lecture();
  expect(refuse(repo, "graph", "nonesuch", "--format", "svg")).toContain("nonesuch: no such");
  expect(refuse(repo, "graph", "--format", "png")).toContain("text, dot, mermaid, svg");
  expect(refuse(repo, "graph", "--format", "dot", "--json")).toContain("are for text");
});
