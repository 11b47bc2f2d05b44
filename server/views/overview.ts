import { dirname, join } from "node:path";
import { grouped } from "../formats/text.ts";
import { readPointer } from "../repository/discovery.ts";
import { DamageError, ifSound, orError } from "../repository/errors.ts";
import { listFolder, statOf } from "../repository/files.ts";
import { readIndexAhead } from "../repository/index.ts";
import type { Job } from "../repository/job.ts";
import { countObjects, looseSize } from "../repository/objects/enumeration.ts";
import { operationsOf } from "../repository/operations.ts";
import type { Repository } from "../repository/repository.ts";
import { unresolvable } from "../repository/revision.ts";
import { type Address, addressOf } from "./address.ts";
import { missingObjectLines } from "./all-refs.ts";
import { folderListing } from "./folder.ts";
import { formatWarningLines } from "./format-warning.ts";
import { operationSentence } from "./journal/entry.ts";
import {
  comment,
  errorLine,
  fileSpan,
  fileTarget,
  idSpan,
  joined,
  line,
  link,
  type Piece,
  refSpan,
  row,
  section,
  viewTarget,
} from "./lines.ts";
import { summaryOf } from "./search.ts";
import { targetOfPath } from "./text/links.ts";
import { joinedBodies, type Line, pagedLines, type View } from "./view.ts";
import { counted, roughSize } from "./words.ts";

/** Of packs and of worktrees. Their folders list them all. */
const MOST_LISTED = 10;

export async function overview(address: Address, repository: Repository, job: Job): Promise<View> {
  const { gitDir, commonDir, home, hash, objects, workTree } = repository;
  const { refs, errors, sources } = await repository.refs.store.list(job);
  await readIndexAhead(repository.indexPath, hash, job);
  const files = folderListing(repository, gitDir);
  const to = (text: string, kind: Address["kind"]) => link(text, viewTarget(addressOf(kind, home)));
  const lines = [
    ...formatWarningLines(repository),
    ...section("Where you are"),
    headRow(repository),
    ...missingObjectLines(repository, repository.refs.resolve("HEAD")),
    ...operationsOf(repository).map((operation) => row("Under way", ...operationSentence(repository, operation))),
    indexRow(repository),
    row("Refs", to(counted(refs.length, "ref"), "refs")),
    ...errors.map((error) => errorLine(repository, error)),
    row("See also", ...joined([to("the picture", "graph"), to("the journal of changes", "watch")], ", ")),
    ...section("What kind of repository"),
    row("Format", `${hash.title} ids, refs stored as ${repository.refFormat}`),
    row("Work tree", workTree ? { text: workTree, kind: "path" } : "none: this is a bare repository"),
    row("Git folder", fileSpan(repository, gitDir, gitDir)),
    ...(commonDir === gitDir ? [] : [row("Common dir", fileSpan(repository, commonDir, commonDir))]),
    ...worktreeRows(repository),
    ...cloneRows(repository),
    ...section("What it stores"),
    ...(await objectRows(repository, job)),
    ...section("The files of the git folder"),
  ];
  return {
    address,
    repository,
    title: "Overview",
    fileName: "overview.gitfiles",
    forms: ["listing"],
    command: "git status --branch; git count-objects -v",
    sources: [
      ...files.sources,
      join(commonDir, "config"),
      ...repository.refs.store.sourcesOf("HEAD"),
      ...sources,
      ...objects.folders().flatMap((folder) => [folder.path, folder.packFolder]),
    ],
    intro: [
      comment(
        "A git repository: objects hold all content and history, refs name objects, and HEAD says where you are.",
      ),
    ],
    body: joinedBodies(pagedLines(lines), files.body),
  };
}

function headRow(repository: Repository): Line {
  const head = repository.refs.resolve("HEAD");
  if (head.chain.length === 0)
    return errorLine(repository, new DamageError(join(repository.gitDir, "HEAD"), "is missing"));
  const error = head.id ? undefined : unresolvable(head);
  if (error instanceof DamageError) return errorLine(repository, error);
  return line(
    { ...refSpan("HEAD"), kind: "keyword" },
    " ".repeat(8),
    head.leaf === "HEAD" ? "detached" : refSpan(head.leaf),
    ...(head.id
      ? [" at ", idSpan(head.id), `, ${summaryOf(repository, head.id)}`]
      : [", unborn: it has no commit yet"]),
  );
}

function indexRow(repository: Repository): Line {
  const index = orError(() => repository.index);
  if (index instanceof Error) return errorLine(repository, index);
  if (!index) return row("Index", "none");
  const { unreadable, entries, path } = index;
  if (unreadable) return errorLine(repository, unreadable);
  return row("Index", link(counted(entries.count, "entry", "entries"), fileTarget(repository, path)));
}

function worktreeRows(repository: Repository): Line[] {
  const { commonDir, gitDir, refs } = repository;
  const folder = join(commonDir, "worktrees");
  const names = ifSound(() => listFolder(folder))?.flatMap(({ name, isFolder }) => (isFolder ? name : [])) ?? [];
  const described = (place: string, own: string, prefix: string): Line[] => {
    if (own === gitDir) return [];
    const { leaf, chain } = refs.resolve(`${prefix}/HEAD`);
    const path = { text: place, kind: "path", target: viewTarget(addressOf("overview", own)) } as const;
    const state: Piece[] = chain[0]?.value.kind === "symbolic" ? [", on ", refSpan(leaf)] : [", detached"];
    return [row("Worktree", path, ...state, statOf(place) ? "" : ". Its folder is gone")];
  };
  const linked = (name: string) => {
    const dotGit = readPointer(join(folder, name, "gitdir"));
    return described(dotGit ? dirname(dotGit) : name, join(folder, name), `worktrees/${name}`);
  };
  return [
    ...described(commonDir.replace(/[/\\]\.git$/, ""), commonDir, "main-worktree"),
    ...names.sort().slice(0, MOST_LISTED).flatMap(linked),
    ...moreRow(repository, names.length, folder),
  ];
}

function moreRow(repository: Repository, count: number, folder: string): Line[] {
  return count > MOST_LISTED
    ? [row("", link(`and ${grouped(count - MOST_LISTED)} more`, fileTarget(repository, folder)))]
    : [];
}

function cloneRows(repository: Repository): Line[] {
  const cuts = [...repository.shallow].filter(Boolean).length;
  const shallow = { kind: "file", path: join(repository.commonDir, "shallow") } as const;
  return [
    ...(cuts > 0 ? [row("Shallow", "history is cut off behind ", link(counted(cuts, "commit"), shallow))] : []),
    ...(repository.isPartial ? [row("Partial", "a remote has promised the objects that are missing")] : []),
  ];
}

async function objectRows(repository: Repository, job: Job): Promise<Line[]> {
  const { objects, home } = repository;
  const { loose, packed } = await countObjects(objects, job);
  const { bytes, isEstimate } = looseSize(objects, loose);
  const packs = objects.packs().toSorted((a, b) => b.source.size - a.source.size);
  const packBytes = packs.reduce((sum, pack) => sum + pack.source.size, 0);
  const [own, ...alternates] = objects.folders();
  return [
    row(
      "Objects",
      link(`${grouped(loose)} loose, ${grouped(packed)} packed`, viewTarget(addressOf("objects", home))),
      alternates.length > 0 ? ", with those of the alternates; " : "; ",
      link("the largest", viewTarget(addressOf("largest", home))),
    ),
    row(
      "Size",
      `${isEstimate ? "about " : ""}${roughSize(bytes)} loose, ${roughSize(packBytes)} in ${counted(packs.length, "pack")}`,
    ),
    ...packs
      .slice(0, MOST_LISTED)
      .map(({ path, idx, source }) =>
        row("Pack", fileSpan(repository, path), `: ${counted(idx.count, "object")}, ${roughSize(source.size)}`),
      ),
    ...moreRow(repository, packs.length, own?.packFolder ?? ""),
    ...alternates.map(({ path }) => row("Alternate", { text: path, kind: "path", target: targetOfPath(path) })),
    ...objects.packErrors().map((error) => errorLine(repository, error)),
  ];
}
