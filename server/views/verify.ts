import { basename } from "node:path";
import { LRUCache } from "lru-cache";
import type { BinaryFormat } from "../formats/identify.ts";
import { calendarTime } from "../formats/values.ts";
import { findRepository, pathWithin } from "../repository/discovery.ts";
import { NotFoundError } from "../repository/errors.ts";
import { isFile, statOf } from "../repository/files.ts";
import { identityOf } from "../repository/freshness.ts";
import { type BinaryFile, openBinaryFile } from "../repository/git-file.ts";
import type { Job } from "../repository/job.ts";
import { siblingOf } from "../repository/objects/pack.ts";
import type { Repository } from "../repository/repository.ts";
import { type Address, addressOf, type Place } from "./address.ts";
import { comment, fileSpan } from "./lines.ts";
import { type Origin, type Request, resolveRequest } from "./target.ts";
import { type Line, pagedLines, type View } from "./view.ts";
import { shellWord } from "./words.ts";

/** What a check found. */
export interface Report {
  /** The verdict, in one line. */
  summary: Line;
  lines: Line[];
  /** The git command that checks the same, less the file's path. */
  command: string;
}

interface Verifier {
  /** The files that it reads. The report is kept under the first. */
  files(path: string): [string, ...string[]];
  check(file: BinaryFile, job: Job): Promise<Report>;
}

const checkPack: Verifier["check"] = async (file, job) => (await import("./verify-pack.ts")).packReport(file, job);

const VERIFIERS: Partial<Record<BinaryFormat, Verifier>> = {
  pack: { files: (path) => [path, siblingOf(path, "idx")], check: checkPack },
  idx: { files: (path) => [siblingOf(path, "pack"), path], check: checkPack },
  bundle: { files: (path) => [path], check: checkPack },
};
const VERIFIABLE = "a pack, a pack's idx or a bundle";

/** A check takes long, so only `verify` runs one, and its view shows the last result. */
const reports = new LRUCache<string, Report & { madeAt: number; identities: Map<string, string> }>({ max: 32 });

/** Checks a request's target, or else the file that it comes from. Gives the place of the report. */
export async function verify(request: Request, origin: Origin, job: Job): Promise<Place> {
  const target = request.target || origin.file;
  if (!target) throw new NotFoundError(`Name what to verify: ${VERIFIABLE}`);
  const { kind, home, subject } = resolveRequest({ target }, origin).address;
  const repository = home ? findRepository(home) : undefined;
  const isOfFile = kind === "file" || kind === "entry" || kind === "verify";
  if (isOfFile && !statOf(subject)) throw new NotFoundError(`${subject}: no such file`);
  const named = isOfFile && isFile(subject) ? openBinaryFile(subject, repository) : undefined;
  const verifier = named && VERIFIERS[named.format];
  if (!verifier) throw new NotFoundError(`${target}: cannot be verified, since it is not ${VERIFIABLE}`);
  const files = verifier.files(subject);
  const [path] = files;
  if (!isFile(path)) throw new NotFoundError(`${path}: no such file, and ${subject} cannot be verified without it`);
  const identities = new Map(files.map((each) => [each, identityOf(statOf(each))]));
  const madeAt = Date.now();
  reports.set(path, { ...(await verifier.check({ ...named, path }, job)), madeAt, identities });
  return {
    address: addressOf("verify", home, { subject: path, form: request.form ?? "listing", page: request.page ?? 1 }),
  };
}

export function verifyView(address: Address, repository: Repository | undefined): View {
  const path = address.subject;
  const name = basename(path);
  const report = reports.get(path);
  const shown = shellWord((repository && pathWithin(repository.home, path)) || path);
  const again = `the editor's command gitfiles.verify, or "gitfiles verify ${shown}"`;
  const intro = [comment("A check of ", fileSpan(repository, path), ".")];
  if (report) {
    const changed = [...report.identities].filter(([each, identity]) => identityOf(statOf(each)) !== identity);
    intro.push(
      report.summary,
      comment(`Checked at ${calendarTime(Math.floor(report.madeAt / 1000))} UTC.`),
      ...changed.map(([each]) =>
        comment({ text: `${basename(each)} has changed since.`, kind: "problem" }, ` To check again, run ${again}.`),
      ),
    );
  } else intro.push(comment(`Its result is not kept here. To check it, run ${again}.`));
  return {
    address,
    repository,
    title: `${name} (verify)`,
    fileName: `${name}.verify.gitfiles`,
    forms: ["listing"],
    command: report ? `${report.command} ${shown}` : "git fsck",
    source: path,
    sources: report ? [...report.identities.keys()] : [path],
    intro,
    body: pagedLines(report?.lines ?? []),
  };
}
