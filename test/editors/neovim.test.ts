import { copyFileSync, cpSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { BUNDLE, tempDir } from "../../fixtures/repo.ts";
import { loosePath, manyFiles, oneCommit, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { describeWith, versionsOf } from "./installed.ts";
import { eventually, HERE, PLUGIN, quoted, startNeovim } from "./neovim/driver.ts";

for (const program of versionsOf("nvim", "GITFILES_NVIM")) {
  describeWith(`Neovim (${program ?? "nvim"})`, { nvim: program }, () => {
    const open = (repo, ...args) => startNeovim(program, repo.dir, { args });

    test("hovers, goes from HEAD to a blob by key and by mouse, and comes back", async () => {
      const repo = oneCommit();
      const id = (revision) => repo.git("rev-parse", revision);
      const content = (revision) => repo.git("cat-file", "-p", revision);
      const nvim = open(repo, ".git/HEAD");
      await nvim.attached();
      await nvim.goTo("refs/heads/main");
      await nvim.keys("<C-]>");
      await eventually(nvim.text).toBe(id("HEAD"));
      await nvim.attached();
      await nvim.keys("K");
      await eventually(nvim.floating).toContain("First commit");
      await nvim.keys("l<C-]>");
      await eventually(nvim.listing).toBe(content("HEAD"));
      await nvim.goTo(id("HEAD^{tree}"));
      await nvim.keys("<CR>");
      await eventually(nvim.listing).toBe(content("HEAD^{tree}"));
      await nvim.click(id("HEAD:a"), "C");
      await eventually(nvim.listing).toBe(content("HEAD:a"));
      await nvim.click(id("HEAD:a/f"), "");
      await eventually(nvim.line).toContain(id("HEAD:a/f"));
      await nvim.click(id("HEAD:a/f"), "2");
      await eventually(nvim.text).toBe(content("HEAD:a/f"));
      await nvim.keys("<BS>");
      await eventually(nvim.listing).toBe(content("HEAD:a"));
      await nvim.keys("<C-t>");
      await eventually(nvim.listing).toBe(content("HEAD^{tree}"));
      expect(await nvim.notices()).toEqual([]);
    });

    test("the index is a read-only view with colours and lenses, which keeps the cursor on git add", async () => {
      const repo = oneCommit();
      const nvim = open(repo, ".git/index");
      await eventually(nvim.listing).toBe(repo.git("ls-files", "--stage"));
      expect(await nvim.lua("{ vim.bo.modifiable, vim.bo.filetype }")).toEqual([false, "gitfiles"]);
      await eventually(nvim.screen).toMatch(/b\/f .*Open blob \| Open file \| Same as HEAD/);
      await nvim.goTo("b/f");
      await eventually(() => nvim.lua("screen() and vim.inspect(vim.inspect_pos())")).toContain("@lsp.type.string");
      repo.write("a/f", "changed\n");
      repo.write("a/new", "new\n");
      repo.git("add", "a");
      await eventually(nvim.listing).toBe(repo.git("ls-files", "--stage"));
      expect(await nvim.line()).toMatch(/\tb\/f$/);
      await eventually(nvim.screen).toMatch(/a\/new .*New: not in HEAD/);
      repo.git("commit", "-m", "Second");
      await eventually(nvim.screen).toMatch(/a\/new .*Same as HEAD/);
      await nvim.keys("ga");
      await nvim.choose("Open file");
      await eventually(nvim.name).toBe(join(repo.dir, "b/f"));
      await nvim.keys("<C-o>");
      await eventually(nvim.line).toMatch(/\tb\/f$/);
      expect(await nvim.notices()).toEqual([]);
    });

    test("views fold, switch form, turn pages and lead to their source", async () => {
      const repo = manyFiles(400);
      const nvim = open(repo);
      await nvim.keys(":Gitfiles index<CR>");
      await eventually(nvim.text).toContain('44 49 52 43 // "DIRC"');
      expect(await nvim.lua("vim.fn.line('.')")).toBe(1);
      await nvim.goTo("Entry 1 of");
      await eventually(() => nvim.lua("vim.fn.foldlevel('.')")).toBeGreaterThan(0);
      expect(await nvim.screen()).not.toContain("+--");
      await nvim.keys("zc");
      await eventually(nvim.screen).toMatch(/\+-- *\d+ lines: .*Entry 1 of/);
      await nvim.keys("]p");
      await eventually(nvim.text).toContain("Page 2 of");
      await nvim.keys("[p");
      await eventually(nvim.text).toContain("Page 1 of");
      await nvim.keys("gb");
      await eventually(nvim.listing).toBe(repo.git("ls-files", "--stage"));
      await nvim.keys("]p");
      await eventually(nvim.notices).toEqual(["gitfiles: this is the last page"]);
      await nvim.keys("gs");
      await eventually(nvim.line).toBe("index");
      await nvim.keys(":Gitfiles show .git/HEAD<CR>");
      await eventually(nvim.name).toMatch(/HEAD\.gitfiles$/);
      await nvim.keys("gs");
      await eventually(nvim.name).toBe(join(repo.gitDir, "HEAD"));
    });

    test("git's binary files open as views without being read, and others as they are", async () => {
      const repo = withHistory();
      repo.git("repack", "-a");
      const { pack, idx } = onlyPack(repo);
      const copy = join(tempDir(), "index.bak");
      copyFileSync(join(repo.gitDir, "index"), copy);
      const huge = join(tempDir(), "huge.pack");
      copyFileSync(pack, huge);
      truncateSync(huge, 500_000_000);
      const nvim = open(repo, "--cmd", "autocmd BufReadPre * let g:read = get(g:, 'read', []) + [expand('%:t')]");
      const entries = repo.gitWith({ input: readFileSync(idx) }, "show-index").toString();
      for (const [file, listing] of [
        [pack, repo.git("verify-pack", "-v", pack).replace(/\n.*: ok$/, "")],
        [idx, entries.trim()],
        [loosePath(repo, repo.git("rev-parse", "HEAD")), repo.git("cat-file", "-p", "HEAD")],
        [copy, repo.git("ls-files", "--stage")],
        [idx, entries.trim()],
      ]) {
        await nvim.keys(`:edit ${file}<CR>`);
        await eventually(nvim.listing).toBe(listing);
      }
      await nvim.keys(`:edit ${huge}<CR>`);
      await eventually(nvim.name).toMatch(/huge\.pack\.gitfiles$/);
      await nvim.keys(":edit image.bin<CR>");
      await nvim.attached();
      await eventually(() => nvim.lua("vim.g.read")).toEqual(["image.bin"]);
      repo.write(".git/index", "not an index\n");
      await nvim.keys(":edit .git/index<CR>");
      await eventually(nvim.name).toMatch(/index\.gitfiles$/);
      const raw = open(repo, "-b", idx);
      await raw.attached();
      expect(await raw.name()).toBe(idx);
    });

    test("the journal, the picture, holders, a ref, the largest, a would-be id and verify", async () => {
      const repo = oneCommit();
      const short = (revision) => repo.git("rev-parse", "--short=7", revision);
      const nvim = open(repo, "a/f");
      await nvim.attached();
      await nvim.keys("Atyped<Esc>:Gitfiles hash<CR>");
      await eventually(nvim.text).toContain(
        repo.gitWith({ input: "atyped\n" }, "hash-object", "--stdin").toString().trim(),
      );
      for (const [command, name, text] of [
        ["find HEAD:b/f", "find", short("HEAD:b")],
        ["ref main", "ref", short("main")],
        ["graph", "graph", short("HEAD:a/f")],
        ["largest", "largest", short("HEAD")],
        ["verify", "verify", "Checked at"],
        ["watch", "journal", "Nothing has changed"],
      ]) {
        await nvim.keys(`:Gitfiles ${command}<CR>`);
        await eventually(nvim.name).toContain(name);
        await eventually(nvim.text).toContain(text);
      }
      repo.git("branch", "topic");
      await eventually(nvim.text).toContain("New ref refs/heads/topic");
      expect(await nvim.notices()).toEqual([]);
    });

    test("subcommands, completion, the picker, <Plug> mappings and the log", async () => {
      const repo = withHistory();
      repo.git("gc");
      repo.write("src/main.c", "unstaged\n");
      const nvim = open(repo, "src/main.c");
      await nvim.keys(":nmap Q <lt>Plug>(gitfiles-blob)<CR>Q");
      await eventually(nvim.text).toBe(repo.git("show", ":src/main.c"));
      await eventually(() => nvim.lua("vim.bo.filetype")).toBe("c");
      for (const [keys, ...git] of [
        ["sh<Tab> HEAD~1", "cat-file", "-p", "HEAD~1"],
        ["show topi<Tab>", "cat-file", "-p", "topic"],
        ["refs", "show-ref", "--head", "--dereference"],
        ["objects", "cat-file", "--batch-all-objects", "--batch-check"],
      ]) {
        await nvim.keys(`:Gitfiles ${keys}<CR>`);
        await eventually(nvim.listing).toBe(repo.git(...git));
      }
      for (const [name, path] of Object.entries(onlyPack(repo))) {
        await nvim.keys(`:Gitfiles ${name}<CR>`);
        await eventually(nvim.name).toContain(`${basename(path)}.gitfiles`);
      }
      await nvim.keys(":Gitfiles pick<CR>v1<CR>");
      await nvim.choose("refs/tags/v1.0");
      await eventually(nvim.listing).toBe(repo.git("cat-file", "-p", "v1.0"));
      const tree = repo.git("rev-parse", "HEAD:src");
      await nvim.keys(`:vertical Gitfiles pick ${tree.slice(0, 4)}<CR>`);
      await nvim.choose(tree);
      await eventually(nvim.listing).toBe(repo.git("cat-file", "-p", tree));
      expect(await nvim.lua("vim.fn.winnr('$')")).toBe(2);
      await nvim.keys(":Gitfiles log<CR>");
      await eventually(nvim.text).toMatch(/^git show-ref .*# read /m);
      await nvim.keys(":Gitfiles show nothing<CR>:Gitfiles wrong<CR>");
      await eventually(nvim.notices).toEqual([
        expect.stringContaining("nothing: no such object"),
        expect.stringContaining('no subcommand "wrong"'),
      ]);
    });

    for (const encoding of ["utf-16", "utf-8"]) {
      test.each(["before", "after"])(`a ${encoding} server that attaches %s it is not disturbed`, async (order) => {
        const repo = oneCommit();
        const id = repo.git("rev-parse", "HEAD");
        repo.write("notes.txt", `ééé word\né ${id}\ntarget\n`);
        const own = `dofile(${quoted(join(HERE, "own-server.lua"))})("${encoding}")`;
        const early = order === "before" ? ["--cmd", `autocmd BufReadPre * lua ${own}`] : [];
        const nvim = open(repo, ...early, "notes.txt");
        await eventually(() => nvim.lua("vim.fn.maparg('<C-]>', 'n')")).not.toBe("");
        if (order === "after") await nvim.lua(own);
        const givesWay = encoding === "utf-8" && !(await nvim.lua("vim.fn.has('nvim-0.11')"));
        await eventually(nvim.clients).toEqual(givesWay ? ["own"] : ["gitfiles", "own"]);
        expect(await nvim.lua("{ vim.bo.tagfunc, vim.bo.omnifunc, vim.bo.formatexpr }")).toEqual(
          ["tagfunc", "omnifunc", "formatexpr()"].map((name) => `v:lua.vim.lsp.${name}`),
        );
        await nvim.keys("wK");
        await eventually(nvim.floating).toBe(`own hover at ${encoding === "utf-8" ? 7 : 4}`);
        await nvim.keys("<C-]>");
        await eventually(nvim.line).toBe("target");
        await nvim.keys(":lua vim.lsp.buf.format()<CR>");
        await eventually(nvim.line).toBe("formatted target");
        expect(await nvim.notices()).toEqual([]);
        await nvim.goTo(id);
        await nvim.keys(givesWay ? ":Gitfiles hover<CR>" : "K");
        await eventually(nvim.floating).toContain("First commit");
        await nvim.keys(givesWay ? "<C-]>" : ":lua vim.lsp.buf.definition()<CR>");
        await eventually(nvim.listing).toBe(repo.git("cat-file", "-p", id));
      });
    }

    test("a file with no server of its own keeps its K and its tags", async () => {
      const repo = oneCommit();
      const id = repo.git("rev-parse", "--short", "HEAD");
      repo.write("notes.txt", `word\n${id}\ntarget\n`);
      repo.write("tags", "word\tnotes.txt\t3\n");
      const nvim = open(repo, "-c", "command! -nargs=* Man let g:manual = <q-args>", "notes.txt");
      await nvim.attached();
      await nvim.keys("K<C-]>");
      await eventually(nvim.line).toBe("target");
      expect(await nvim.lua("{ vim.g.manual, vim.bo.tagfunc }")).toEqual(["word", ""]);
      await nvim.click(id, "C");
      await eventually(nvim.listing).toBe(repo.git("cat-file", "-p", id));
    });

    test.each([
      ['{ "no-such-program" }', /cannot find "no-such-program".*vim\.g\.gitfiles\.cmd/],
      ['{ "node", "-e", "process.exit(3)" }', /stopped \(status 3\).*:Gitfiles restart/],
    ])("the command %s gives one message", async (cmd, message) => {
      const nvim = startNeovim(program, oneCommit().dir, { args: ["a/f"], settings: `{ cmd = ${cmd} }` });
      await eventually(nvim.notices).toHaveLength(1);
      await nvim.keys(":edit .git/index<CR>:edit b/f<CR>");
      await eventually(nvim.text).toBe("b");
      expect(await nvim.notices()).toEqual([expect.stringMatching(message)]);
      await nvim.keys(":checkhealth gitfiles<CR>");
      await eventually(nvim.text).toContain("ERROR");
    });

    test("a server that dies gives one message, and views live again after a restart", async () => {
      const repo = oneCommit();
      const nvim = open(repo, ".git/index");
      await nvim.attached();
      const [server] = await nvim.lua("vim.api.nvim_get_proc_children(vim.fn.getpid())");
      process.kill(server, "SIGKILL");
      await eventually(nvim.notices).toEqual([expect.stringMatching(/stopped.*:Gitfiles restart/)]);
      repo.git("rm", "a/f");
      await nvim.keys(":Gitfiles restart<CR>");
      await eventually(nvim.listing).toBe(repo.git("ls-files", "--stage"));
      repo.git("reset");
      await eventually(nvim.listing).toBe(repo.git("ls-files", "--stage"));
      expect(await nvim.notices()).toHaveLength(1);
    });

    test("a copy of the plugin finds gitfiles on PATH, and has its health check and its help", async () => {
      const plugin = join(tempDir(), "clients/neovim");
      cpSync(PLUGIN, plugin, { recursive: true });
      const path = tempDir();
      symlinkSync(process.execPath, join(path, "node"));
      writeFileSync(join(path, "gitfiles"), `#!/bin/sh\nexec node "${BUNDLE}" "$@"\n`, { mode: 0o755 });
      const nvim = startNeovim(program, tempDir(), { plugin, path });
      await nvim.keys(":checkhealth gitfiles<CR>");
      await eventually(nvim.text).toMatch(/Command: gitfiles --stdio\n.*OK The server answers/);
      await nvim.keys(":help gitfiles<CR>");
      await eventually(nvim.line).toContain("*gitfiles*");
      await nvim.lua(`vim.cmd.helptags(${quoted(join(plugin, "doc"))})`);
      expect(readFileSync(join(PLUGIN, "doc/tags"), "utf8")).toBe(readFileSync(join(plugin, "doc/tags"), "utf8"));
    });
  });
}
