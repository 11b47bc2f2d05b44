import { posix } from "node:path";
import { isFullId, isNullId, type ObjectId } from "../formats/hash.ts";
import { expansionsOf, isRootRefName, isValidRefName } from "../formats/refs/name.ts";
import type { ReflogEntry } from "../formats/refs/reflog.ts";
import { DamageError, ifSound, isDataError, NotFoundError } from "../repository/errors.ts";
import { readText } from "../repository/files.ts";
import type { Job } from "../repository/job.ts";
import { holdsRefTree, readRefTree, type TreeRef } from "../repository/refs/ref-tree.ts";
import type { ResolvedRef } from "../repository/refs/refs.ts";
import type { RefRecord } from "../repository/refs/store.ts";
import type { Repository } from "../repository/repository.ts";
import { unresolvable } from "../repository/revision.ts";
import type { Address } from "./address.ts";
import { missingObjectLines } from "./all-refs.ts";
import { kindOfRef, refStorage } from "./hover/ref.ts";
import {
  comment,
  describeError,
  errorLine,
  idSpan,
  line,
  type Piece,
  refSpan,
  row,
  section,
  shortIdSpan,
} from "./lines.ts";
import { absenceOf } from "./objects/storage.ts";
import { scanLine } from "./scan.ts";
import { summaryOf } from "./search.ts";
import { type Line, pagedLines, type View } from "./view.ts";
import { counted, dateOf, shellWord } from "./words.ts";

/** These two may hold many lines, of which git reads the first as the ref's value. */
const LISTS = /^(FETCH|MERGE)_HEAD$/;

/** A ref that is unborn or deleted has a view too, as long as HEAD or a table still speaks of it. */
export function fullRefName({ refs, home }: Repository, typed: string): string {
  const isSpokenOf = (name: string) =>
    isValidRefName(name) && (refs.resolve("HEAD").leaf === name || refs.store.records(name).length > 0);
  const isRefName = (name: string) => name.includes("/") || isRootRefName(name);
  const name = refs.find(typed)?.name ?? expansionsOf(typed).filter(isRefName).find(isSpokenOf);
  if (!name) throw new NotFoundError(`${typed}: no such ref in ${home}`);
  return name;
}

export async function refView(address: Address, repository: Repository, job: Job): Promise<View> {
  const name = address.subject;
  if (!isValidRefName(name)) throw new NotFoundError(`${name}: no ref may have this name`);
  const { refs } = repository;
  const ref = refs.resolve(name);
  const names = [...new Set([...ref.chain.map((step) => step.name), ref.leaf])];
  return {
    address,
    repository,
    title: name,
    fileName: `${posix.basename(name)}.ref.gitfiles`,
    forms: ["listing"],
    command: `git rev-parse ${shellWord(name)} ${shellWord(`${name}^{}`)}; git reflog show ${shellWord(name)}`,
    source: ref.chain[0]?.storage.path,
    sources: [...new Set(names.flatMap((step) => (isValidRefName(step) ? refs.store.sourcesOf(step) : [])))],
    intro: [comment(`The ref ${name}: ${kindOfRef(name)}. A ref is a name for an object, or for another ref.`)],
    body: pagedLines([
      ...names.flatMap((step) => stepLines(repository, step)),
      ...outcomeLines(repository, ref),
      ...listLines(repository, ref),
      ...(ref.id && holdsRefTree(ref.leaf) ? await refTreeLines(repository, ref.id, job) : []),
      ...reflogLines(name, refs.reflog(name)),
    ]),
  };
}

function shownValue({ value }: Pick<RefRecord, "value">): Piece[] {
  if (value.kind === "direct") return [idSpan(value.id)];
  if (value.kind === "symbolic") return ["ref: ", refSpan(value.target)];
  return [value.kind === "deleted" ? "a deletion" : `nothing: it ${value.cause}`];
}

function stepLines(repository: Repository, name: string): Line[] {
  const [record, ...shadowed] = isValidRefName(name) ? repository.refs.store.records(name) : [];
  const damage = repository.refs.damage(name);
  return [
    ...section(name),
    ...(record
      ? [row("Holds", ...shownValue(record)), row("Stored", ...refStorage(repository, record))]
      : [row("Stored", "nowhere")]),
    ...damage.map((error) => errorLine(repository, error)),
    ...shadowed.map((older) => row("Shadows", ...shownValue(older), ", ", ...refStorage(repository, older))),
  ];
}

function outcomeLines(repository: Repository, ref: ResolvedRef): Line[] {
  const heading = section("Where it leads");
  const { id, chain, name } = ref;
  if (chain.length === 0) {
    const isUnborn = repository.refs.resolve("HEAD").leaf === name;
    return [...heading, row("Object", isUnborn ? "none: it is unborn, with no commit yet" : "none: it does not exist")];
  }
  if (!id) {
    const error = unresolvable(ref);
    return [
      ...heading,
      error instanceof DamageError ? errorLine(repository, error) : row("Object", describeError(error)),
    ];
  }
  const described = (object: ObjectId): Piece[] => [
    idSpan(object),
    ` ${repository.objects.has(object) ? summaryOf(repository, object) : absenceOf(repository, object)}`,
  ];
  const peeled = repository.refs.peeled(ref);
  return [
    ...heading,
    row("Object", ...described(id)),
    ...missingObjectLines(repository, ref),
    ...(peeled && peeled !== id ? [row("Peeled", ...described(peeled))] : []),
  ];
}

function listLines(repository: Repository, { name, chain: [stored] }: ResolvedRef): Line[] {
  const text = stored && LISTS.test(name) ? ifSound(() => readText(stored.storage.path)) : undefined;
  const texts = text?.split("\n").filter((content) => isFullId(content.split("\t", 1)[0] ?? "", repository.hash)) ?? [];
  if (texts.length === 0) return [];
  return [
    ...section(name === "FETCH_HEAD" ? "All that was fetched" : "All commits being merged in"),
    ...texts.map((content) => ({ spans: scanLine(repository, content, { isGitFile: true }) })),
  ];
}

async function refTreeLines(repository: Repository, id: ObjectId, job: Job): Promise<Line[]> {
  const { objects } = repository;
  const heading = [
    ...section("The refs that it holds"),
    comment("JGit's RefTree keeps refs as the entries of a tree. Columns: value, ref. ^{} marks a peeled value."),
  ];
  // These are not the repository's own refs, so their names lead nowhere.
  const linesOf = ({ name, value }: TreeRef): Line[] => [
    line(...(value.kind === "symbolic" ? [`ref: ${value.target}`] : shownValue({ value })), " ", {
      text: name,
      kind: "ref",
    }),
    ...(value.kind === "direct" && value.peeled
      ? [line(idSpan(value.peeled), " ", { text: `${name}^{}`, kind: "ref" })]
      : []),
  ];
  try {
    const tree = objects.header(id)?.type === "tree" ? id : objects.commit(id)?.tree;
    return tree ? [...heading, ...(await readRefTree(objects, tree, job)).flatMap(linesOf)] : [];
  } catch (error) {
    if (!isDataError(error)) throw error;
    return [...heading, errorLine(repository, error)];
  }
}

function reflogLines(name: string, log: ReflogEntry[]): Line[] {
  if (log.length === 0)
    return [...section("Reflog"), comment("It has none, so git keeps no record of its earlier values.")];
  const side = (id: ObjectId) => (isNullId(id) ? "(none)".padEnd(12) : shortIdSpan(id));
  return [
    ...section(`Reflog: ${counted(log.length, "entry", "entries")}, newest first`),
    comment(`Columns: the revision that names it (${name}@{0}), old value, new value, when, who, why.`),
    ...log
      .toReversed()
      .map(({ oldId, newId, identity, message }, back) =>
        line(
          { text: `@{${back}}`.padEnd(String(log.length).length + 4), kind: "number" },
          side(oldId),
          " -> ",
          side(newId),
          ` ${dateOf(identity)} ${identity.person}${message ? ": " : ""}`,
          { text: message, kind: "value" },
        ),
      ),
  ];
}
