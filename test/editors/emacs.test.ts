import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, readFileSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { BUNDLE, tempDir } from "../../fixtures/repo.ts";
import { loosePath, manyFiles, oneCommit, onlyPack, withHistory } from "../../fixtures/scenarios.ts";
import { CLIENT, lispList, MOCK, startEmacs, until } from "./emacs/terminal.ts";
import { describeWith, onPath, versionsOf } from "./installed.ts";

const hasEglot = (program) =>
  execFileSync(program, ["-Q", "--batch", "--eval", "(princ (fboundp 'eglot))"], { encoding: "utf8" }) === "t";

for (const program of versionsOf("emacs", "GITFILES_EMACS")) {
  describeWith(`Emacs (${program})`, { emacs: program, tmux: onPath("tmux") }, () => {
    test("follows HEAD down to a blob by key and by mouse, and goes back", async () => {
      const repo = withHistory();
      const [commit, tree, folder, blob] = ["HEAD", "HEAD^{tree}", "HEAD:src", "HEAD:src/main.c"].map((name) =>
        repo.git("rev-parse", name),
      );
      const emacs = await startEmacs(program, repo.dir);
      emacs.open(join(repo.gitDir, "HEAD"));
      await emacs.underlines("refs/heads/main");
      emacs.moveTo("heads");
      emacs.keys("M-.");
      await emacs.underlines(commit);
      emacs.keys("C-f");
      await emacs.sees("Merge topic");
      await emacs.click(commit);
      await emacs.sees(`tree ${tree}`);
      emacs.moveTo(tree);
      emacs.keys("Enter");
      await emacs.click(folder);
      await emacs.sees(blob);
      emacs.moveTo(blob);
      emacs.keys("M-.");
      await emacs.sees(repo.git("cat-file", "blob", blob));
      await until(() => expect(emacs.styled()).toMatch(/\dmreturn.\[/));
      emacs.keys("l");
      await emacs.isAt(blob);
      emacs.keys("M-,");
      await emacs.isAt(folder);
      emacs.run("gitfiles-log");
      await emacs.sees(new RegExp(`git cat-file .*${blob}.* # read`));
    });

    test("explains an id in any file, also unsaved and after odd characters", async () => {
      const repo = oneCommit();
      const id = repo.git("rev-parse", "HEAD");
      repo.write("é #1%.txt", Buffer.concat([Buffer.from("😀".repeat(12)), Buffer.from([0x20, 0x0d, 0x20, 0x0a])]));
      repo.write("raw.dat", Buffer.concat([Buffer.from([0xff, 0, 0x81]), Buffer.from(` ${id}\n`)]));
      const emacs = await startEmacs(program, repo.dir);
      emacs.open(join(repo.dir, "é #1%.txt"));
      await emacs.sees(" Gitfiles");
      emacs.keys("C-e");
      emacs.type(id.slice(0, 8));
      await emacs.underlines(id.slice(0, 8));
      emacs.keys("M-b");
      await emacs.sees("First commit");
      emacs.open(join(repo.dir, "raw.dat"));
      await emacs.underlines(id);
      emacs.run("global-gitfiles-mode");
      await until(() => expect(emacs.styled()).not.toContain("[4m"));
      emacs.open(join(repo.gitDir, "index"));
      await emacs.sees("DIRC^@");
    });

    test("shows the index read-only, with lenses, and keeps the cursor's entry through git add", async () => {
      const repo = oneCommit();
      const entry = (path) => new RegExp(repo.git("ls-files", "--stage", path).replace("\t", "\\s+"));
      const emacs = await startEmacs(program, repo.dir);
      emacs.open(join(repo.gitDir, "index"));
      await emacs.sees(/b\/f .*Open blob.*Same as HEAD/);
      await until(() => expect(emacs.styled()).toMatch(/\[3[\d;]+m100644/));
      emacs.keys("C-k");
      await emacs.sees("read-only");
      emacs.moveTo("b/f");
      await emacs.isAt(entry("b/f"));
      repo.write("a/new", "staged text\n");
      repo.write("c", "c\n");
      repo.git("add", ".");
      await emacs.sees(entry("a/new"));
      await emacs.sees(/a\/new .*New: not in HEAD/);
      await emacs.isAt(entry("b/f"));

      emacs.moveTo("a/new");
      emacs.keys("a");
      await emacs.sees("Action (default");
      emacs.answer("Open file");
      await emacs.sees(/^staged text[\s\S]* Gitfiles\b(?! View)/);
      emacs.type("unstaged ");
      await emacs.sees("unstaged staged text");
      emacs.run("gitfiles-cat-file");
      await emacs.sees(/^staged text[\s\S]*Gitfiles View/);
      emacs.keys("l", "M-,");
      await emacs.click("Open blob");
      await emacs.sees(/^a\n/);
      emacs.keys("l", "s");
      await emacs.isAt(/-rw.* index$/);
      emacs.keys("Enter");
      await emacs.sees(entry("c"));
      rmSync(join(repo.gitDir, "index"));
      await emacs.loses("100644");
      repo.git("read-tree", "HEAD");
      await emacs.sees(entry("b/f"));
    });

    test("parses the index with no mode on, folds it and switches its form", async () => {
      const repo = oneCommit();
      const emacs = await startEmacs(program, repo.dir);
      emacs.run("global-gitfiles-mode");
      emacs.run("gitfiles-parse-index");
      await emacs.sees('44 49 52 43 // "DIRC"');
      emacs.moveTo('"a/f"');
      emacs.keys("f");
      await emacs.loses('"a/f" // Path');
      await emacs.sees('"b/f" // Path');
      repo.write("b/f", "changed\n");
      repo.git("add", "b/f");
      await emacs.sees(repo.git("rev-parse", ":b/f"));
      await emacs.loses('"a/f" // Path');
      emacs.keys("f");
      await emacs.sees('"a/f" // Path');
      emacs.keys("F");
      await emacs.loses("// Path");
      emacs.keys("F");
      await emacs.sees('"b/f" // Path');
      emacs.keys("b");
      await emacs.sees(`100644 ${repo.git("rev-parse", ":a/f")} 0`);
    });

    test("opens loose objects, packs and idx files as views, with pages", async () => {
      const repo = manyFiles(2500);
      const loose = repo.commit("A loose commit");
      const { pack, idx } = onlyPack(repo);
      const listed = repo.gitWith({ input: readFileSync(idx) }, "show-index").toString();
      const rows = listed.split("\n").map((line) => line.split(" "));
      const firstInPack = rows.find(([offset]) => offset === "12")[1];
      const emacs = await startEmacs(program, repo.dir);
      emacs.open(loosePath(repo, loose));
      await emacs.sees("A loose commit");
      emacs.open(idx);
      await emacs.sees(rows[0][1]);
      emacs.keys("n");
      await emacs.sees("Page 2 of");
      await emacs.loses(rows[0][1]);
      emacs.keys("p");
      await emacs.sees(rows[0][1]);
      emacs.keys("p");
      await emacs.sees("This is the first page");
      emacs.run("gitfiles-show-pack");
      await emacs.sees(`*gitfiles: ${basename(pack)}`);
      await emacs.sees(firstInPack);
      emacs.run("gitfiles-show-pack-index");
      await emacs.sees(`*gitfiles: ${basename(idx)}`);

      const huge = join(tempDir(), "huge.pack");
      cpSync(pack, huge);
      cpSync(idx, huge.replace(/pack$/, "idx"));
      chmodSync(huge, 0o644);
      truncateSync(huge, 500 * 2 ** 20);
      emacs.open(huge);
      await emacs.sees("*gitfiles: huge.pack");
      emacs.evaluate("(list 'visited (seq-filter #'buffer-file-name (buffer-list)))");
      await emacs.sees("(visited nil)");
    });

    test("shows the journal, the picture, holders, a ref, the largest, a would-be id and verify", async () => {
      const repo = oneCommit();
      const short = (revision) => repo.git("rev-parse", "--short=7", revision);
      const emacs = await startEmacs(program, repo.dir);
      emacs.open(join(repo.dir, "a", "f"));
      await emacs.sees(" Gitfiles");
      emacs.type("typed ");
      emacs.run("gitfiles-hash");
      await emacs.sees(repo.gitWith({ input: "typed a\n" }, "hash-object", "--stdin").toString().trim());
      emacs.moveTo(short(":a/f"));
      emacs.keys("M-?");
      await emacs.sees("Find references of");
      emacs.keys("Enter");
      await emacs.sees("*xref*");
      emacs.keys("C-x", "1");
      emacs.run("gitfiles-find");
      await emacs.sees("Who holds");
      emacs.answer("HEAD:b/f");
      await emacs.sees(short("HEAD:b"));
      emacs.run("gitfiles-ref");
      await emacs.sees("Ref (default HEAD)");
      emacs.keys("Enter");
      await emacs.sees("Reflog: 1 entry");
      for (const [command, text] of [
        ["graph", short("HEAD:a/f")],
        ["largest", /largest/i],
        ["verify", "Checked at"],
        ["watch", "Nothing has changed"],
      ]) {
        emacs.run(`gitfiles-${command}`);
        await emacs.sees(text);
      }
      repo.git("branch", "topic");
      await emacs.sees("New ref refs/heads/topic");
    });

    test("opens revisions, and picks among refs and objects", async () => {
      const repo = withHistory();
      const emacs = await startEmacs(program, repo.dir);
      const answer = async (command, text) => {
        emacs.run(command);
        await emacs.sees("Show (default HEAD)");
        emacs.type(text);
      };
      await answer("gitfiles-show", "v1.0");
      emacs.keys("Enter");
      await emacs.sees(`object ${repo.git("rev-parse", "v1.0^{}")}`);
      await answer("gitfiles-pick", "");
      await emacs.sees(/refs\/heads\/topic.*Work on a topic/);
      emacs.type("topi");
      emacs.keys("Tab");
      await emacs.sees("HEAD): refs/heads/topic");
      emacs.keys("Enter");
      await emacs.sees(`tree ${repo.git("rev-parse", "topic^{tree}")}`);
      await answer("gitfiles-pick", repo.git("rev-parse", "--short=6", "HEAD:README.md"));
      emacs.keys("Tab", "Enter");
      await emacs.sees("# Example");
      await answer("gitfiles-show", "nonesuch");
      emacs.keys("Enter");
      await emacs.sees("nonesuch: no such object");
      emacs.run("gitfiles-refs");
      await emacs.sees(new RegExp(`${repo.git("rev-parse", "light")}.*refs/tags/light`));
      emacs.run("gitfiles-objects");
      await emacs.sees(repo.git("rev-parse", "HEAD:image.bin"));
      emacs.run("gitfiles-overview");
      await emacs.sees("*gitfiles: Overview*");
    });

    test("says once that the server is missing, finds it on PATH, and recovers when it dies", async () => {
      const repo = oneCommit();
      const [client, bin] = [tempDir(), tempDir()];
      cpSync(CLIENT, client, { recursive: true });
      const emacs = await startEmacs(program, repo.dir, { client, before: `(setq exec-path ${lispList(bin)})` });
      emacs.open(join(repo.dir, "a/f"));
      await emacs.sees(/Cannot find gitfiles.*gitfiles-server-command/);
      emacs.open(join(repo.gitDir, "HEAD"));
      await emacs.sees("ref: refs/heads/main");
      emacs.evaluate(`(with-current-buffer "*Messages*" (list 'said (how-many "find gitfiles.*restart$" 1)))`);
      await emacs.sees("(said 1)");
      symlinkSync(BUNDLE, join(bin, "gitfiles"));
      emacs.run("gitfiles-restart");
      await emacs.underlines("refs/heads/main");
      emacs.open(join(repo.gitDir, "index"));
      await emacs.sees("Same as HEAD");
      emacs.evaluate('(kill-process "gitfiles")');
      await emacs.sees("The gitfiles server has stopped.  M-x gitfiles-restart");
      repo.commit("More", { later: "later\n" });
      emacs.run("gitfiles-restart");
      await emacs.sees(repo.git("rev-parse", ":later"));
      emacs.evaluate(`(setq gitfiles-server-command ${lispList(process.execPath, "-e", "0")})`);
      emacs.run("gitfiles-restart");
      await emacs.sees("The gitfiles server did not start");
    });

    test("shows diagnostics and progress, and C-g cancels a request", async () => {
      const repo = oneCommit();
      const before = `(setq gitfiles-server-command ${lispList(process.execPath, MOCK, "--faults")})`;
      const emacs = await startEmacs(program, repo.dir, { before });
      emacs.open(join(repo.gitDir, "HEAD"));
      await emacs.sees(/Flymake\S*\[1 /);
      emacs.keys("C-f");
      await emacs.sees("A fault in a file document");
      emacs.type("x");
      await emacs.sees(/Flymake\S*\[0 /);
      emacs.run("gitfiles-overview");
      await emacs.sees(/Gitfiles View.*Flymake\S*\[1 /);
      emacs.keys("C-f");
      await emacs.sees("A fault in a gitfiles document");
      emacs.run("gitfiles-parse-index");
      await emacs.sees("gitfiles: Counting...42%");
      emacs.keys("C-g");
      await emacs.sees("Quit");
      emacs.run("gitfiles-log");
      await emacs.sees("The request was cancelled");
    });

    test("leaves remote files alone", async () => {
      const repo = oneCommit();
      // A TRAMP method that runs a shell on this machine.
      const before = `(require 'tramp) (push '("mock" (tramp-login-program "sh") (tramp-login-args (("-i")))
        (tramp-remote-shell "/bin/sh") (tramp-remote-shell-args ("-c"))) tramp-methods)`;
      const emacs = await startEmacs(program, repo.dir, { before });
      emacs.evaluate(`(find-file (format "/mock:%s:%s" (system-name) ${JSON.stringify(join(repo.gitDir, "index"))}))`);
      await emacs.sees("DIRC^@");
      emacs.run("gitfiles-parse-index");
      await emacs.sees("Gitfiles reads only local files");
      emacs.evaluate(`(list 'server (get-process "gitfiles") gitfiles-mode)`);
      await emacs.sees("(server nil nil)");
    });

    // Eglot comes with Emacs 29 and later. Before that, Emacs Lisp's own backends stand for it.
    test("shares ElDoc and Xref with the buffer's own backends", async () => {
      const repo = oneCommit();
      const id = repo.git("rev-parse", "HEAD");
      repo.write("code.el", `(defun own-function (own-argument))\n(own-function "${id}")\n`);
      const eglot = hasEglot(program);
      const before = `(setq eglot-server-programs (list (cons 'emacs-lisp-mode ${lispList(process.execPath, MOCK)})))`;
      const emacs = await startEmacs(program, repo.dir, { before });
      emacs.open(join(repo.dir, "code.el"));
      await emacs.underlines(id);
      if (eglot) {
        emacs.run("eglot");
        await emacs.sees("[eglot:");
      } else emacs.evaluate("(progn (load buffer-file-name) nil)");
      emacs.moveTo("(own-f");
      await emacs.sees(eglot ? "Hover of the mock" : "OWN-ARGUMENT");
      emacs.keys("M-.");
      await emacs.isAt("(defun own-function");
      emacs.moveTo(id);
      await emacs.sees("First commit");
      if (eglot) await emacs.sees("Hover of the mock");
      emacs.keys("M-.");
      await emacs.sees(`tree ${repo.git("rev-parse", "HEAD^{tree}")}`);
    });
  });
}
