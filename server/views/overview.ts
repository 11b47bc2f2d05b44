import { join } from "node:path";
import { grouped } from "../formats/text.ts";
import { DamageError, orError } from "../repository/errors.ts";
import { readIndexAhead } from "../repository/index.ts";
import type { Job } from "../repository/job.ts";
import { countObjects } from "../repository/objects/enumeration.ts";
import type { Repository } from "../repository/repository.ts";
import { unresolvable } from "../repository/revision.ts";
import { type Address, addressOf } from "./address.ts";
import { comment, errorLine, fileSpan, fileTarget, idSpan, line, link, refSpan, row, viewTarget } from "./lines.ts";
import { type Line, pagedLines, type View } from "./view.ts";
import { counted, roughSize } from "./words.ts";

export async function overview(address: Address, repository: Repository, job: Job): Promise<View> {
  const { gitDir, commonDir, home, hash, objects, workTree } = repository;
  const { loose, packed } = await countObjects(objects, job);
  const { refs, sources } = await repository.refs.store.list(job);
  await readIndexAhead(repository.indexPath, hash, job);
  const lines = [
    row("Git folder", { text: gitDir, kind: "path" }),
    ...(commonDir === gitDir ? [] : [row("Common dir", { text: commonDir, kind: "path" })]),
    row("Work tree", workTree ? { text: workTree, kind: "path" } : "none: this is a bare repository"),
    row("Format", `${hash.title} ids, refs stored as ${repository.refFormat}`),
    headRow(repository),
    row("Refs", link(counted(refs.length, "ref"), viewTarget(addressOf("refs", home)))),
    indexRow(repository),
    row("Objects", link(`${grouped(loose)} loose, ${grouped(packed)} packed`, viewTarget(addressOf("objects", home)))),
    ...objects
      .packs()
      .map((pack) =>
        row(
          "Pack",
          fileSpan(repository, pack.path),
          `: ${counted(pack.idx.count, "object")}, ${roughSize(pack.source.size)}`,
        ),
      ),
    ...objects.packErrors().map((error) => errorLine(repository, error)),
  ];
  return {
    address,
    repository,
    title: "Overview",
    fileName: "overview.gitfiles",
    forms: ["listing"],
    command: "git status --branch; git count-objects -v",
    sources: [
      join(gitDir, "HEAD"),
      repository.indexPath,
      ...sources,
      ...objects.folders().flatMap((folder) => [folder.path, folder.packFolder]),
    ],
    intro: [
      comment(
        "A git repository: objects hold all content and history, refs name objects, and HEAD says where you are.",
      ),
    ],
    body: pagedLines(lines),
  };
}

function headRow(repository: Repository): Line {
  const head = repository.refs.resolve("HEAD");
  const error = head.id ? undefined : unresolvable(head);
  if (error instanceof DamageError) return errorLine(repository, error);
  const branch = head.leaf === "HEAD" ? ["detached"] : [refSpan(head.leaf)];
  return line(
    { ...refSpan("HEAD"), kind: "keyword" },
    " ".repeat(8),
    ...branch,
    ...(head.id ? [" at ", idSpan(head.id)] : [", unborn: it has no commit yet"]),
  );
}

function indexRow(repository: Repository): Line {
  const index = orError(() => repository.index);
  if (index instanceof Error) return errorLine(repository, index);
  return row(
    "Staged",
    index
      ? link(`${counted(index.entries.count, "entry", "entries")} in the index`, fileTarget(repository, index.path))
      : "none",
  );
}
