// Generated repositories. Each is made once in the work folder.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { git } from "./measure.ts";

const NEW_GIT = process.env.GITFILES_NEW_GIT ?? "git";

const sha1 = (content: string) => createHash("sha1").update(content).digest("hex");
const times = (count: number, make: (n: number) => string) => Array.from({ length: count }, (_, n) => make(n)).join("");
const data = (text: string) => `data ${text.length}\n${text}\n`;

/** A commit that changes three of 2,000 files in 100 folders. */
function commit(n: number): string {
  const change = (step: number) => {
    const file = (n * 7 + step * 613) % 2000;
    const text = times(60, (line) => `${line === n % 60 ? n : sha1(`${file}:${line}`)} in file ${file}\n`);
    return `M 100644 inline src/part-${file % 100}/file-${file}.c\n${data(text)}`;
  };
  const committer = `committer C O Mitter <committer@example.com> ${1_700_000_000 + n * 60} +0000\n`;
  return `commit refs/heads/main\n${committer}${data(`Change ${n}\n`)}${times(3, change)}`;
}

function importInto(repo: string, input: string, program?: string): void {
  git(repo, ["-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], input, program);
}

export class Repositories {
  constructor(private readonly work: string) {}

  /** 20,000 commits in one pack of about 180,000 objects. */
  history(): string {
    return this.made("history", (repo) => {
      importInto(repo, times(20_000, commit));
      git(repo, ["repack", "-adfq"]);
    });
  }

  indexEntries(count: number): string {
    return this.made(`index-${count}`, (repo) => {
      importInto(repo, commit(0));
      const path = (n: number) => `src/part-${String(Math.floor(n / 50)).padStart(5, "0")}/file-${100 + (n % 50)}.c`;
      git(
        repo,
        ["update-index", "--index-info"],
        times(count, (n) => `100644 ${sha1(String(n))}\t${path(n)}\n`),
      );
    });
  }

  /** Half are branches, and half are tags. */
  refs(count: number, storage: "loose" | "packed" | "reftable"): string {
    const program = storage === "reftable" ? NEW_GIT : "git";
    const make = (repo: string) => {
      importInto(repo, times(1000, commit), program);
      const ids = git(repo, ["rev-list", "main"], undefined, program).split("\n");
      const update = (n: number) => `create refs/${n % 2 ? "heads" : "tags"}/ref-${n} ${ids[n % ids.length]}\n`;
      git(repo, ["-c", "core.logAllRefUpdates=false", "update-ref", "--stdin"], times(count, update), program);
      if (storage !== "loose") git(repo, ["pack-refs", "--all"], undefined, program);
    };
    return this.made(`refs-${storage}-${count}`, make, storage === "reftable");
  }

  get canMakeReftable(): boolean {
    return Number(/\d+\.(\d+)/.exec(git(".", ["--version"], undefined, NEW_GIT))?.[1]) >= 45;
  }

  looseObjects(count: number): string {
    return this.made(`loose-${count}`, (repo) => {
      importInto(repo, commit(0));
      for (let n = 0; n < count; n++) {
        const object = `blob ${String(n).length}\0${n}`;
        const folder = join(repo, ".git", "objects", sha1(object).slice(0, 2));
        mkdirSync(folder, { recursive: true });
        writeFileSync(join(folder, sha1(object).slice(2)), deflateSync(object));
      }
    });
  }

  packs(count: number): string {
    return this.made(`packs-${count}`, (repo) => {
      importInto(
        repo,
        times(count * 10, (n) => commit(n) + (n % 10 === 9 ? "checkpoint\n" : "")),
      );
    });
  }

  /** The tag `large` names the blob. */
  largeBlob(mebibytes: number): string {
    return this.made(`blob-${mebibytes}`, (repo) => {
      const script = `yes "A line" | head -c ${mebibytes}M | git -c core.compression=1 hash-object -w --stdin`;
      git(repo, ["tag", "large", execFileSync("sh", ["-c", script], { cwd: repo }).toString().trim()]);
    });
  }

  private made(name: string, make: (repo: string) => void, isReftable = false): string {
    const repo = join(this.work, name);
    if (existsSync(repo)) return repo;
    const unfinished = `${repo}.new`;
    rmSync(unfinished, { recursive: true, force: true });
    const init = ["init", "--quiet", "--initial-branch=main", unfinished];
    if (isReftable) git(this.work, [...init, "--ref-format=reftable"], undefined, NEW_GIT);
    else git(this.work, init);
    make(unfinished);
    renameSync(unfinished, repo);
    return repo;
  }
}
