import { basename, dirname, join } from "node:path";
import { pathWithin } from "../discovery.ts";
import { ifSound } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import { isFile, listFolder, readText, statOf } from "../files.ts";
import { formatOfPlace } from "../git-file.ts";
import type { Job } from "../job.ts";
import { ownerOf } from "../objects/bitmap-owner.ts";
import { midxPathOf } from "../objects/midx-chain.ts";
import { siblingOf } from "../objects/pack.ts";
import type { Repository } from "../repository.ts";
import { refNamesOf, worktreesOf } from "../roots.ts";
import { faultOf } from "./faults.ts";
import { checkFile } from "./file.ts";
import type { Check, Findings } from "./findings.ts";
import { checkObjects } from "./objects.ts";
import { checkReachable } from "./reachable.ts";

/** A bare repository may have anything else in its folder, even work trees. A submodule is a repository of its own. */
const OWN_FOLDERS = /^(refs|logs|info|reftable|sequencer|rebase-merge|rebase-apply)$/;

/** Checks all but the text files, and gives those, each with the worktree that it belongs to. */
export async function checkRepository(
  repository: Repository,
  findings: Findings,
  job: Job,
): Promise<[path: string, worktree: Repository][]> {
  const objects = await checkObjects(repository, findings, job);
  const check = { findings, job, objects };
  await checkReachable(objects, findings, job);
  const texts: [string, Repository][] = [];
  for (const folder of repository.objects.folders()) {
    for (const path of await filesIn(folder.path, /^(info|pack)$/, check)) {
      const isBinary = await checkIfBinary(path, `objects/${pathWithin(folder.path, path)}`, repository, check);
      if (!isBinary) texts.push([path, repository]);
    }
  }
  for (const worktree of worktreesOf(repository)) {
    await checkRefs(worktree, check);
    for (const path of await filesIn(worktree.gitDir, OWN_FOLDERS, check)) {
      const isBinary = await checkIfBinary(path, pathWithin(worktree.gitDir, path) ?? "", worktree, check);
      if (!isBinary) texts.push([path, worktree]);
    }
  }
  return texts;
}

/** The files at the top of a folder, and all those below some of its subfolders. */
async function filesIn(top: string, subfolders: RegExp, { findings, job }: Check): Promise<string[]> {
  const files: string[] = [];
  const folders = [top];
  for (const folder of folders) {
    await findings.during(folder, () => {
      for (const { name, isFolder } of listFolder(folder)) {
        // Git passes over such names, as of a `.DS_Store` among the refs.
        if (name.startsWith(".")) continue;
        if (!isFolder) files.push(join(folder, name));
        else if (folder !== top || subfolders.test(name)) folders.push(join(folder, name));
      }
    });
    if (job.isDue) await job.pause();
  }
  return files.sort();
}

async function checkIfBinary(path: string, name: string, repository: Repository, check: Check): Promise<boolean> {
  const format = formatOfPlace(name);
  if (!format || format === "bundle") return false;
  if (format === "pack" || format === "idx") {
    const other = format === "pack" ? "idx" : "pack";
    const remedy = format === "pack" ? '"git index-pack" makes one.' : "It can be removed.";
    if (!isFile(siblingOf(path, other)))
      check.findings.warn({ path, offset: undefined, message: `has no ${other} beside it, so git ignores it`, remedy });
  } else if (isInUse(path, repository) && statOf(path)) {
    await check.findings.during(path, () => {
      const file = { path, format, source: FileSource.open(path), hash: repository.hash, repository };
      return checkFile(file, format, check);
    });
  }
  return true;
}

/** Git leaves old layers, tables and bitmaps behind for a while. A shared index is checked with its index. */
function isInUse(path: string, { hash }: Repository): boolean {
  const name = basename(path);
  const lists = (list: string, word: string) => ifSound(() => readText(join(dirname(path), list)))?.includes(word);
  const checksum = /-([0-9a-f]+)\.\w+$/.exec(name)?.[1] ?? name;
  if (name.endsWith(".graph")) return lists("commit-graph-chain", checksum) ?? false;
  if (name.endsWith(".midx")) return lists("multi-pack-index-chain", checksum) ?? false;
  if (/\.(ref|log)$/.test(name)) return lists("tables.list", name) ?? false;
  if (!/\.(rev|bitmap|mtimes)$/.test(name)) return !name.startsWith("sharedindex.");
  const { table, fault } = ownerOf(path, hash);
  return fault !== undefined || (table !== undefined && (!midxPathOf(path) || table.checksum === checksum));
}

/** What is wrong with refs apart from their objects. */
async function checkRefs(worktree: Repository, { findings, job }: Check): Promise<void> {
  const { refs, gitDir, refFormat } = worktree;
  // The faults of `packed-refs` are told line by line, with those of the other text files.
  for (const error of (await refs.store.list(job)).errors) {
    const fault = faultOf(error, gitDir);
    if (basename(fault.path) !== "packed-refs") findings.add(fault);
  }
  for (const name of await refNamesOf(worktree, job)) {
    const { chain, state } = refs.resolve(name);
    const [ref] = chain;
    const offset = ref?.storage.kind === "table" ? ref.storage.offset : undefined;
    const line = refFormat === "files" ? 0 : undefined;
    const fault = (message: string, remedy: string) =>
      findings.add({ path: ref?.storage.path ?? join(gitDir, name), offset, line, message, remedy });
    const repoint = '"git symbolic-ref" points it elsewhere.';
    if (state === "endless") fault(`${name} starts a chain of symbolic refs that does not end`, repoint);
    else if (name !== "HEAD") continue;
    else if (!ref) fault("is missing", 'Write "ref: refs/heads/BRANCH" there; logs/HEAD says where it last was.');
    else if (ref.value.kind === "symbolic" && !ref.value.target.startsWith("refs/heads/"))
      fault(`HEAD points to ${ref.value.target}, which is not a branch`, repoint);
    else if (ref.value.kind === "broken" && refFormat !== "files") fault(ref.value.cause, repoint);
    if (job.isDue) await job.pause();
  }
}
