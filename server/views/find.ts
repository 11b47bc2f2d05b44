import { basename } from "node:path";
import { isFullId, type ObjectId } from "../formats/hash.ts";
import { quotePath } from "../formats/quoting.ts";
import { fromBytes, grouped, toBytes } from "../formats/text.ts";
import { calendarTime } from "../formats/values.ts";
import { ifSound, NotFoundError } from "../repository/errors.ts";
import { type Change, findHolders, type Holders } from "../repository/find/holders.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import type { IndexRoot, Root } from "../repository/roots.ts";
import type { Sample } from "../repository/sample.ts";
import type { Address } from "./address.ts";
import { refAddress } from "./destination.ts";
import { comment, errorLine, fileTarget, idSpan, line, type Piece, row, section, viewTarget } from "./lines.ts";
import { absenceOf } from "./objects/storage.ts";
import { summaryOf } from "./search.ts";
import { type Line, pagedLines, type Span, type Target, type View } from "./view.ts";
import { counted } from "./words.ts";

export async function findView(address: Address, repository: Repository, job: Job): Promise<View> {
  const id = address.subject;
  if (!isFullId(id, repository.hash)) throw new NotFoundError(`${id}: not an object's full id`);
  const holders = await findHolders(repository, id, job);
  const { type } = holders;
  const hasPaths = type !== "commit" && type !== "tag";
  return {
    address,
    repository,
    title: `${id.slice(0, 12)} (find)`,
    fileName: `${id.slice(0, 12)}.find.gitfiles`,
    forms: ["listing"],
    command: `${hasPaths ? `git log --all --find-object=${id}` : `git for-each-ref --contains ${id}`}; git fsck --unreachable`,
    sources: [],
    intro: [comment(`Who holds the ${type ?? "object"} `, idSpan(id, holders.paths[0]), "?")],
    body: pagedLines([
      ...verdictLines(repository, id, holders),
      ...(await namingLines(repository, holders, job)),
      ...(hasPaths ? await historyLines(repository, holders, job) : []),
      ...keepingLines(repository, holders),
      ...gapLines(repository, holders),
    ]),
  };
}

/** Where a root is written down. */
export function rootTarget(root: Root): Target {
  const { worktree } = root;
  if (root.kind === "ref" || root.kind === "reflog") return viewTarget(refAddress(worktree, root.name));
  const position = root.kind === "index entry" ? ifSound(() => worktree.index?.firstFrom(root.path)) : undefined;
  return fileTarget(worktree, root.indexPath, position);
}

function pathSpan({ quotesNonAscii }: Repository, path: string): Span {
  return path ? { text: quotePath(toBytes(path), quotesNonAscii), kind: "path" } : { text: "(the top folder)" };
}

const INDEX_PARTS: Record<IndexRoot["kind"], string> = {
  "index entry": "",
  "cache tree": ", in the cache of trees",
  "resolve undo": ", in the record of a resolved conflict",
};

function rootPieces(repository: Repository, root: Root): Piece[] {
  const { gitDir, commonDir } = root.worktree;
  const target = rootTarget(root);
  const isShared = "name" in root && root.name.startsWith("refs/") && gitDir === commonDir;
  const worktree = gitDir === commonDir ? "the main worktree" : `the worktree ${basename(gitDir)}`;
  const where = isShared || gitDir === repository.gitDir ? [] : [` (in ${worktree})`];
  if (root.kind === "ref") return [{ text: root.name, kind: "ref", target }, ...where];
  if (root.kind === "reflog") return [{ text: `${root.name}@{${root.age}}`, kind: "ref", target }, ...where];
  return [{ ...pathSpan(repository, fromBytes(root.path)), target }, INDEX_PARTS[root.kind], ...where];
}

function verdictLines(repository: Repository, id: ObjectId, holders: Holders): Line[] {
  const { type, keeping } = holders;
  const isUnsure = holders.errors.length > 0 || holders.hasGaps;
  const verdict = (...pieces: Piece[]) => row("Verdict", ...pieces);
  const [[ref], [reflog], [index]] = [keeping.ref.items, keeping.reflog.items, keeping.index.items];
  const absence = repository.objects.has(id) ? "cannot be read" : absenceOf(repository, id);
  const lines = type ? [] : [row("Object", absence)];
  if (ref) {
    const others = keeping.ref.count > 1 ? ` and ${counted(keeping.ref.count - 1, "other ref")}` : "";
    lines.push(verdict("Reachable from ", ...rootPieces(repository, ref), `${others}.`));
    return type ? [...lines, comment('"git gc" keeps it for as long as a ref leads to it.')] : lines;
  }
  const by: Piece[] = [
    ...(reflog ? ["a reflog (", ...rootPieces(repository, reflog), ")"] : []),
    ...(reflog && index ? [" and "] : []),
    ...(index ? ["the index (", ...rootPieces(repository, index), ")"] : []),
  ];
  const caveat = isUnsure ? ", as far as could be searched" : "";
  if (by.length > 0) lines.push(verdict("Reachable only from ", ...by, `${caveat}. No ref leads to it.`));
  else lines.push(verdict(`Unreachable${caveat}: no ref, reflog or index leads to it.`));
  if (!type) return lines;
  if (index) lines.push(comment('"git gc" keeps it for as long as the index leads to it.'));
  if (reflog?.kind === "reflog" && reflog.name === "refs/stash")
    lines.push(comment("A stash keeps it until the stash is dropped."));
  else if (reflog)
    lines.push(comment("A reflog keeps it until the entry expires: by default 30 days after the entry was made."));
  if (by.length > 0) return lines;
  const isPromised = repository.objects.packs().some((pack) => ifSound(() => pack.find(id)) && pack.isPromisor);
  const fate = isPromised
    ? 'It came from the remote of a partial clone, and "git gc" keeps all such objects.'
    : '"git gc" may remove it: by default once it is two weeks old. A branch or a tag on it would keep it.';
  return [...lines, comment(fate)];
}

function listed<T>({ items, count }: Sample<T>, lineOf: (item: T) => Line): Line[] {
  return [...items.map(lineOf), ...more(count - items.length)];
}

function more(count: number): Line[] {
  return count > 0 ? [comment(`... and ${grouped(count)} more.`)] : [];
}

function summary(repository: Repository, id: ObjectId): string {
  return ` ${ifSound(() => summaryOf(repository, id)) ?? "cannot be read"}`;
}

async function namingLines(repository: Repository, { naming, objects }: Holders, job: Job): Promise<Line[]> {
  const groups: [Sample<Root> | Sample<ObjectId>, string, string?][] = [
    [naming.ref, "ref"],
    [naming.reflog, "reflog entry", "reflog entries"],
    [naming.index, "index entry", "index entries"],
    [objects.tag, "tag"],
    [objects.commit, "commit"],
    [objects.tree, "tree"],
  ];
  const counts = groups.flatMap(([{ count }, one, many]) => (count > 0 ? counted(count, one, many) : []));
  const lines = section(`What points at it: ${counts.join(", ") || "nothing"}`);
  for (const [{ items, count }, name] of groups) {
    const label = name.replace(" entry", "");
    for (const item of items) {
      if (typeof item !== "string") lines.push(row(label, ...rootPieces(repository, item)));
      else lines.push(row(label, idSpan(item), name === "tree" ? "" : summary(repository, item)));
      if (job.isDue) await job.pause();
    }
    lines.push(...more(count - items.length));
  }
  return lines;
}

function changeLines(repository: Repository, change: Change): Line[] {
  const { kind, commit, date, paths, hasMorePaths, isMerge, isOnRef } = change;
  const notes = [...(isMerge ? ["a merge"] : []), ...(isOnRef ? [] : ["on no ref"])].map((note) => ` (${note})`);
  const where = paths.flatMap((path, at) => [at > 0 ? ", " : "", pathSpan(repository, path)]);
  return [
    row(kind, idSpan(commit), ...notes, summary(repository, commit)),
    row("", `${calendarTime(date)} UTC, ${kind === "removes" ? "from" : "as"} `, ...where, hasMorePaths ? ", ..." : ""),
  ];
}

async function historyLines(repository: Repository, holders: Holders, job: Job): Promise<Line[]> {
  const { paths, hasMorePaths, changes, origin, hasGaps } = holders;
  const lines = [
    ...section(`Its paths, in commits and the index: ${hasMorePaths ? "more than " : ""}${paths.length || "none"}`),
    ...paths.map((path) => row("path", pathSpan(repository, path))),
  ];
  if (!origin) return [...lines, ...section(hasGaps ? "No commit that could be searched has it" : "No commit has it")];
  lines.push(
    ...section("The commit that brought it in"),
    row("first", idSpan(origin.commit), summary(repository, origin.commit)),
  );
  if (changes.items.some(({ kind, commit }) => kind === "adds" && commit !== origin.commit))
    lines.push(comment("Several commits add it. This is the oldest of them, with those in HEAD's history preferred."));
  if (repository.shallow.has(origin.commit))
    lines.push(comment("This shallow clone's history starts there, so an earlier commit may have brought it in."));
  else if (hasGaps)
    lines.push(comment("Part of the history could not be searched, so an earlier commit may have brought it in."));
  lines.push(
    ...section(`Refs that contain that commit: ${origin.refs.count ? grouped(origin.refs.count) : "none"}`),
    ...listed(origin.refs, (root) => row("in", ...rootPieces(repository, root))),
    ...section(`Commits that add, move or remove it: ${grouped(changes.count)}, oldest first`),
    comment('"moves" is any other change to its paths or modes: a rename, a copy, or one of several copies changing.'),
  );
  for (const change of changes.items) {
    lines.push(...changeLines(repository, change));
    if (job.isDue) await job.pause();
  }
  return [...lines, ...more(changes.count - changes.items.length)];
}

function keepingLines(repository: Repository, { keeping }: Holders): Line[] {
  const { ref, reflog, index } = keeping;
  const counts = [
    counted(ref.count, "ref"),
    counted(reflog.count, "reflog entry", "reflog entries"),
    counted(index.count, "index entry", "index entries"),
  ];
  const rows = (sample: Sample<Root>, kind: string) =>
    listed(sample, (root) =>
      line({ text: `from ${kind}`.padEnd(12), kind: "keyword" }, ...rootPieces(repository, root)),
    );
  return [
    ...section(`What keeps it alive: ${counts.join(", ")}`),
    ...(ref.count > 0 ? rows(ref, "ref") : [...rows(reflog, "reflog"), ...rows(index, "index")]),
  ];
}

function gapLines(repository: Repository, { type, errors, hasGaps, hasReplacements }: Holders): Line[] {
  const why = repository.isPartial
    ? "this partial clone has not fetched"
    : 'are missing or damaged; "gitfiles verify" says which';
  const notes = [
    "ORIG_HEAD, FETCH_HEAD, MERGE_HEAD and the like, which keep nothing alive.",
    type === "commit" && "Submodule entries in trees, which keep nothing alive either.",
    repository.shallow.size > 0 && "The history before this shallow clone's first commits.",
    hasGaps && `Commits or trees that ${why}.`,
    hasReplacements && 'Replacements under refs/replace/: objects are read as stored, as "git fsck" reads them.',
  ];
  return [
    ...section("Not searched"),
    ...notes.flatMap((note) => (note ? comment(note) : [])),
    ...errors.map((error) => errorLine(repository, error)),
  ];
}
