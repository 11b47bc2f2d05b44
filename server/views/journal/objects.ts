import type { ObjectId } from "../../formats/hash.ts";
import { canonicalMode, MODE } from "../../formats/mode.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import { isSubtree } from "../../formats/object/tree.ts";
import { fromBytes, grouped } from "../../formats/text.ts";
import type { Difference } from "../../repository/changes/difference.ts";
import { ifSound } from "../../repository/errors.ts";
import type { Job } from "../../repository/job.ts";
import type { Pack } from "../../repository/objects/pack.ts";
import { splitMessage } from "../hover/object.ts";
import { fileSpan, joined, type Piece, shortIdSpan } from "../lines.ts";
import { counted } from "../words.ts";
import { fewOf, MOST_SPELLED_OUT, pathSpan, type Sentence } from "./phrases.ts";

/** Past this many new objects, finding each one's type and path would make the entry late. */
const MOST_OPENED = 1000;

interface Places {
  paths: Map<ObjectId, string>;
  /** The trees that new commits and new trees name, and that were stored already. */
  reused: Map<ObjectId, string>;
}

function placesOf({ after, paths: staged }: Difference, added: Set<ObjectId>, commits: ObjectId[]): Places {
  const { objects } = after.repository;
  const paths = new Map(staged.flatMap(({ path, after: entries }) => entries.map(({ id }) => [id, path] as const)));
  const reused = new Map<ObjectId, string>();
  const pending = commits.map((commit) => ({ id: ifSound(() => objects.commit(commit))?.tree, path: "" }));
  for (const { id, path } of pending) {
    if (id && !added.has(id)) reused.set(id, reused.get(id) ?? path);
    if (!id || !added.has(id) || paths.has(id)) continue;
    paths.set(id, path);
    for (const entry of ifSound(() => [...(objects.tree(id)?.entries() ?? [])]) ?? []) {
      const inner = path + fromBytes(entry.name);
      if (isSubtree(entry)) pending.push({ id: entry.id, path: `${inner}/` });
      else if (canonicalMode(entry.mode) !== MODE.gitlink && !paths.has(entry.id)) paths.set(entry.id, inner);
    }
  }
  return { paths, reused };
}

function newObjectSentences(difference: Difference): Sentence[] {
  const { looseAdded, after } = difference;
  const { repository } = after;
  const { objects } = repository;
  if (looseAdded.length > MOST_OPENED) return [[`${grouped(looseAdded.length)} new loose objects.`]];
  const headers = new Map(looseAdded.map((id) => [id, ifSound(() => objects.header(id))]));
  const ofType = (type: ObjectType | undefined) => looseAdded.filter((id) => headers.get(id)?.type === type);
  const { paths, reused } = placesOf(difference, new Set(looseAdded), ofType("commit"));
  const place = (path: string | undefined): Piece[] =>
    path === undefined ? [] : [" for ", path === "" ? "the top folder" : pathSpan(repository, path)];
  const some = (type: ObjectType, spell: (id: ObjectId) => Piece[]) =>
    fewOf(
      ofType(type).sort((a, b) => (paths.get(a) ?? a).localeCompare(paths.get(b) ?? b, "en")),
      (id) => [[`New ${type} `, shortIdSpan(id, type === "blob" ? paths.get(id) : undefined), ...spell(id), "."]],
      (others) => [`And ${counted(others.length, `more new ${type}`)}.`],
    );
  const commitPhrase = (id: ObjectId): Piece[] => {
    const commit = ifSound(() => objects.commit(id));
    if (!commit?.tree) return [];
    const parents = commit.parents.slice(0, MOST_SPELLED_OUT).map((parent) => shortIdSpan(parent));
    const lineage = parents.length === 0 ? " and no parent" : parents.length === 1 ? " and parent " : " and parents ";
    return [
      ` "${splitMessage(commit).subject}", with tree `,
      shortIdSpan(commit.tree),
      lineage,
      ...joined(parents, ", "),
    ];
  };
  const tagPhrase = (id: ObjectId): Piece[] => {
    const target = ifSound(() => objects.tagTarget(id));
    return target ? [", an object of its own that names ", shortIdSpan(target)] : [];
  };
  return [
    ...some("blob", (id) => [...place(paths.get(id)), `, ${counted(headers.get(id)?.size ?? 0, "byte")}`]),
    ...some("tree", (id) => place(paths.get(id))),
    ...fewOf(
      [...reused],
      ([id, path]) => [["Reused tree ", shortIdSpan(id), ...place(path), ": it was stored already."]],
      (others) => [`And ${counted(others.length, "more reused tree")}.`],
    ),
    ...some("commit", commitPhrase),
    ...some("tag", tagPhrase),
    ...(ofType(undefined).length > 0
      ? [[`${counted(ofType(undefined).length, "new loose file")} cannot be read.`]]
      : []),
  ];
}

async function packSentences({ before, after, looseRemoved }: Difference, job: Job): Promise<Sentence[]> {
  const { repository } = after;
  const lacking = (these: Pack[], those: Pack[]) =>
    these.filter(({ path }) => !those.some((pack) => pack.path === path));
  const added = lacking(after.packs, before.packs);
  const removed = lacking(before.packs, after.packs);
  const moved = new Map<Pack | undefined, number>();
  for (const id of looseRemoved) {
    const pack = [...added, ...after.packs].find((each) => ifSound(() => each.find(id)));
    moved.set(pack, (moved.get(pack) ?? 0) + 1);
    if (job.isDue) await job.pause();
  }
  const loose = (count: number | undefined) => counted(count ?? 0, "loose object");
  const copies = [...moved].reduce((sum, [pack, count]) => sum + (pack && !added.includes(pack) ? count : 0), 0);
  return [
    ...fewOf(
      added,
      (pack) => [
        ["New pack ", fileSpan(repository, pack.path), `, with ${counted(pack.idx.count, "object")}.`],
        ...(moved.has(pack) ? [[`${loose(moved.get(pack))} went into it.`]] : []),
      ],
      (others) => [`And ${counted(others.length, "more new pack")}.`],
    ),
    ...(removed.length > 0 ? [[`Removed ${counted(removed.length, "older pack")}.`]] : []),
    ...(copies > 0 ? [[`Removed ${loose(copies)} that older packs hold too.`]] : []),
    ...(moved.has(undefined) ? [[`Pruned ${loose(moved.get(undefined))}: no copy is left here.`]] : []),
  ];
}

export async function objectSentences(difference: Difference, job: Job): Promise<Sentence[]> {
  const { before, after, looseAdded } = difference;
  // Git lets unreachable objects out of a pack that it removes, and those are not new.
  const isRepacked = before.packs.some(({ path }) => !after.packs.some((pack) => pack.path === path));
  const loose =
    isRepacked && looseAdded.length > 0
      ? [[`${counted(looseAdded.length, "object")} became loose.`]]
      : newObjectSentences(difference);
  return [...loose, ...(await packSentences(difference, job))];
}
