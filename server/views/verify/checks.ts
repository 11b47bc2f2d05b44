import type { ObjectId } from "../../formats/hash.ts";
import { FileGoneError } from "../../repository/errors.ts";
import { readText } from "../../repository/files.ts";
import { nextTurn } from "../../repository/freshness.ts";
import { type BinaryFile, nameInGitFolder } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import { type CheckedFormat, checkFile } from "../../repository/verify/file.ts";
import { Findings, objectsOf } from "../../repository/verify/findings.ts";
import { checkObject } from "../../repository/verify/object.ts";
import { checkRepository } from "../../repository/verify/repository.ts";
import { annotatorOf } from "../text/annotate.ts";
import { roleOfPath, type TextRole } from "../text/role.ts";
import { reportOf } from "./findings.ts";
import type { Report } from "./view.ts";

const COMMANDS: Partial<Record<CheckedFormat, string>> = {
  midx: "git multi-pack-index verify",
  "commit-graph": "git commit-graph verify",
};
const NAMED_OBJECTS = "Whether the objects that it names exist.";
const ATTEMPTS = 3;

export async function fileReport(file: BinaryFile, format: CheckedFormat, job: Job): Promise<Report> {
  const { repository, path } = file;
  const findings = new Findings();
  const isOwn = repository && nameInGitFolder(repository, path) !== undefined;
  await checkFile(file, format, { findings, job, objects: isOwn ? objectsOf(repository) : undefined });
  const gaps = format === "loose" || format === "reftable" ? [NAMED_OBJECTS] : [];
  if (!isOwn && ["index", "bitmap", "commit-graph"].includes(format))
    gaps.push("It against the objects: it is not in a repository's git folder.");
  return reportOf(findings, repository, COMMANDS[format] ?? "git fsck", gaps);
}

export async function objectReport(repository: Repository, id: ObjectId, job: Job): Promise<Report> {
  const findings = new Findings();
  await checkObject(repository, id, { findings, job, objects: undefined });
  return reportOf(findings, repository, "git fsck", [NAMED_OBJECTS]);
}

export async function textReport(path: string, role: TextRole, job: Job): Promise<Report> {
  const findings = new Findings();
  await checkText(path, role, findings, job);
  return reportOf(findings, role.repository, "git fsck", []);
}

/** It starts again if git removes a file meanwhile, as `git gc` does. */
export async function repositoryReport(repository: Repository, job: Job, attempt = 1): Promise<Report> {
  const findings = new Findings();
  try {
    const texts = await checkRepository(repository, findings, job);
    for (const [done, [path, worktree]] of texts.entries()) {
      const role = roleOfPath(worktree, path);
      if (role?.format) await checkText(path, { ...role, repository: worktree, hash: worktree.hash }, findings, job);
      if (job.isDue) await job.pause("Checking text files", done, texts.length);
    }
  } catch (error) {
    if (!(error instanceof FileGoneError) || attempt === ATTEMPTS) throw error;
    nextTurn();
    return repositoryReport(repository, job, attempt + 1);
  }
  return reportOf(findings, repository, "git fsck", [
    "The work tree, submodules' repositories, and what .gitmodules and .gitattributes say.",
    ...(repository.hash.name === "sha1"
      ? ["Collision attacks: git's SHA-1 detects them, and the SHA-1 used here does not."]
      : []),
  ]);
}

function checkText(path: string, role: TextRole, findings: Findings, job: Job): Promise<void> {
  return findings.during(path, async () => {
    const text = readText(path);
    if (text === undefined) return;
    findings.count("text");
    const starts = [0];
    for (let at = text.indexOf("\n") + 1; at > 0 && at < text.length; at = text.indexOf("\n", at) + 1) starts.push(at);
    const annotate = annotatorOf(role, path, { text, startOf: (line) => starts[line] ?? text.length });
    for (const line of starts.keys()) {
      for (const { problem } of annotate(line, 0).remarks()) {
        if (!problem) continue;
        // The message has its remedy in it.
        const fault = { path, offset: undefined, line, message: problem.message.slice(path.length + 2), remedy: "" };
        findings.add(fault, problem.severity === "error" ? findings.errors : findings.warnings);
      }
      if (job.isDue) await job.pause();
    }
  });
}
