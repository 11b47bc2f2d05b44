import { basename, isAbsolute } from "node:path";
import { LRUCache } from "lru-cache";
import { calendarTime } from "../../formats/values.ts";
import { findRepository, pathWithin, requireRepository } from "../../repository/discovery.ts";
import { ifSound, NotFoundError } from "../../repository/errors.ts";
import { isFile, statOf } from "../../repository/files.ts";
import { identityOf } from "../../repository/freshness.ts";
import { openBinaryFile } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import { siblingOf } from "../../repository/objects/pack.ts";
import type { Repository } from "../../repository/repository.ts";
import { type Address, addressOf, type Place } from "../address.ts";
import { comment, fileSpan, idSpan } from "../lines.ts";
import { type Origin, type Request, resolveRequest } from "../target.ts";
import { textRoleOf } from "../text/role.ts";
import { type Line, pagedLines, type View } from "../view.ts";
import { shellWord } from "../words.ts";

/** What a check found. */
export interface Report {
  /** The verdict, in one line. */
  summary: Line;
  lines: Line[];
  /** The git command that checks the same. */
  command: string;
}

/** A check that is ready to run. */
interface Plan {
  /** What the report is kept under: a file's path, an object's id, or nothing for the repository. */
  subject: string;
  /** The report says so if one of these changes. */
  files: string[];
  run(job: Job): Promise<Report>;
}

const checks = () => import("./checks.ts");

/** A check takes long, so only `verify` runs one, and its view shows the last result. */
const reports = new LRUCache<string, Report & { madeAt: number; identities: Map<string, string> }>({ max: 32 });

function keyOf({ home, subject }: Address): string {
  return isAbsolute(subject) ? subject : `${home}\0${subject}`;
}

/** Checks a request's target; or else the binary file that it comes from, or the repository. Gives the report's place. */
export async function verify(request: Request, origin: Origin, job: Job): Promise<Place> {
  const { address: named } = resolveRequest({ target: request.target || binaryFileOf(origin) }, origin);
  const { subject, files, run } = planFor(named);
  const address = addressOf("verify", named.home, {
    subject,
    form: request.form ?? "listing",
    page: request.page ?? 1,
  });
  const identities = new Map(files.map((each) => [each, identityOf(statOf(each))]));
  const madeAt = Date.now();
  reports.set(keyOf(address), { ...(await run(job)), madeAt, identities });
  return { address };
}

function binaryFileOf({ file }: Origin): string | undefined {
  const isBinary =
    file && isAbsolute(file) && isFile(file) && ifSound(() => openBinaryFile(file, findRepository(file)));
  return isBinary ? file : undefined;
}

function planFor({ kind, home, subject }: Address): Plan {
  if (isAbsolute(subject)) return planForPath(subject, home ? findRepository(home) : undefined);
  const repository = requireRepository(home);
  if (!subject) return planForRepository(repository);
  const id = kind === "ref" ? repository.refs.resolve(subject).id : subject;
  if (!id) throw new NotFoundError(`${subject}: cannot be verified, since it names no object`);
  return { subject: id, files: [], run: async (job) => (await checks()).objectReport(repository, id, job) };
}

function planForRepository(repository: Repository): Plan {
  return { subject: "", files: [], run: async (job) => (await checks()).repositoryReport(repository, job) };
}

function planForPath(path: string, repository: Repository | undefined): Plan {
  if (!statOf(path)) throw new NotFoundError(`${path}: no such file`);
  if (path === repository?.gitDir || path === repository?.commonDir) return planForRepository(repository);
  const file = isFile(path) ? openBinaryFile(path, repository) : undefined;
  if (!file) {
    const role = isFile(path) ? textRoleOf(findRepository(path), path) : undefined;
    if (!role?.format) throw new NotFoundError(`${path}: cannot be verified, since it is no file in a format of git's`);
    return { subject: path, files: [path], run: async (job) => (await checks()).textReport(path, role, job) };
  }
  const { format } = file;
  if (format !== "pack" && format !== "idx" && format !== "bundle")
    return { subject: path, files: [path], run: async (job) => (await checks()).fileReport(file, format, job) };
  const subject = format === "idx" ? siblingOf(path, "pack") : path;
  if (!isFile(subject)) throw new NotFoundError(`${subject}: no such file, and ${path} cannot be verified without it`);
  return {
    subject,
    files: format === "bundle" ? [path] : [subject, format === "idx" ? path : siblingOf(path, "idx")],
    run: async (job) => (await import("./pack.ts")).packReport({ ...file, path: subject }, job),
  };
}

export function verifyView(address: Address, repository: Repository | undefined): View {
  const { subject, home } = address;
  const path = isAbsolute(subject) ? subject : undefined;
  const name = path ? basename(path) : subject.slice(0, 12) || basename(home);
  const report = reports.get(keyOf(address));
  const shown = (path && repository && pathWithin(repository.home, path)) || subject;
  const again = `the editor's command gitfiles.verify, or "gitfiles verify${shown && ` ${shellWord(shown)}`}"`;
  const what = path ? fileSpan(repository, path) : subject ? idSpan(subject) : `the repository in ${home}`;
  const intro = [comment("A check of ", what, ".")];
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
    command: report?.command ?? "git fsck",
    source: path,
    sources: report ? [...report.identities.keys()] : path ? [path] : [],
    intro,
    body: pagedLines(report?.lines ?? []),
  };
}
