import { expect, test } from "vitest";
import { hoverOnWord, startEditor, twoCommits } from "./editor.ts";

test.each(["markdown", "plaintext"] as const)("hovers in %s", async (markup) => {
  const { repo, second, tree, blob, tag } = twoCommits();
  const client = await startEditor(repo, { markup });
  for (const [type, id] of Object.entries({ commit: second, tree, blob, tag })) {
    const hover = await hoverOnWord(client, repo, id);
    expect(hover?.replaceAll(repo.dir, "REPO").replace(/\d+ \w+ ago/, "AGE")).toMatchSnapshot(type);
  }
});

test.each(["listing", "bytes"] as const)("the index in its %s form", async (form) => {
  const { repo } = twoCommits();
  // An index read from a tree has zeros for stat data, so its bytes are the same on every machine.
  repo.git("read-tree", "--empty");
  repo.git("read-tree", "HEAD");
  const { text } = await (await startEditor(repo)).view({ target: ".git/index", form });
  expect(text.replaceAll(repo.dir, "REPO")).toMatchSnapshot();
});
