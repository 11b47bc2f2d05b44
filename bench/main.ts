// `npm run bench -- [--repo PATH] [--work DIR] [PART...]`. It prints the tables of docs/performance.md.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { find } from "./find.ts";
import { journal } from "./journal.ts";
import { figure, git } from "./measure.ts";
import { hovers, pages, printPeersHeading, wholePack } from "./peers.ts";
import { Repositories } from "./repositories.ts";
import { scale } from "./scale.ts";
import { sharing } from "./sharing.ts";
import { type Subject, subjectAt } from "./subject.ts";

const PARTS: Record<string, (subject: Subject, repositories: Repositories) => Promise<void>> = {
  hovers,
  pages,
  pack: wholePack,
  scale,
  sharing,
  journal,
  find,
};

async function main(): Promise<void> {
  const options = { repo: { type: "string" }, work: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((name) => !(name in PARTS));
  if (unknown) throw new Error(`There is no part "${unknown}". The parts are: ${Object.keys(PARTS).join(", ")}.`);
  const given = (path: string) => resolve(process.env.INIT_CWD ?? "", path);
  const work = values.work ? given(values.work) : mkdtempSync(join(tmpdir(), "gitfiles-bench-"));
  mkdirSync(work, { recursive: true });
  try {
    const repositories = new Repositories(work);
    const subject = subjectAt(values.repo ? given(values.repo) : repositories.history());
    const machine = `${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}, ${git(".", ["--version"])}`;
    console.log(`A pack of ${figure(subject.count)} objects. ${machine}.`);
    const parts = Object.entries(PARTS).filter(([name]) => positionals.length === 0 || positionals.includes(name));
    if (parts.some(([name]) => ["hovers", "pages", "pack"].includes(name))) printPeersHeading();
    for (const [, measure] of parts) await measure(subject, repositories);
  } finally {
    if (!values.work) rmSync(work, { recursive: true, force: true });
  }
}

main().catch((error) => {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
});
