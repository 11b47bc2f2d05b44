import { isFullId, type ObjectId } from "../../formats/hash.ts";
import { canonicalMode, modeDigits, typeOfMode } from "../../formats/mode.ts";
import { type Commit, parseCommit } from "../../formats/object/commit.ts";
import { type HeadedText, headerValue, textDecoderOf } from "../../formats/object/headers.ts";
import { parseIdentity } from "../../formats/object/identity.ts";
import { BINARY_PROBE_SIZE, isBinary } from "../../formats/object/object.ts";
import { parseTag } from "../../formats/object/tag.ts";
import { Tree } from "../../formats/object/tree.ts";
import { quotePath } from "../../formats/quoting.ts";
import { fromBytes, grouped, toBytes } from "../../formats/text.ts";
import { ifSound, orError } from "../../repository/errors.ts";
import { isLargeIndex, readIndexAhead } from "../../repository/index.ts";
import type { Job } from "../../repository/job.ts";
import { type Location, startOf } from "../../repository/objects/stored.ts";
import type { Repository } from "../../repository/repository.ts";
import { changedPaths } from "../../repository/trees.ts";
import { hexPairs } from "../bytes/body.ts";
import { describeError, idSpan, joined, type Piece, refSpan, shortIdSpan } from "../lines.ts";
import { replacementSentence, stagedPathOf } from "../objects/object.ts";
import { absenceOf, storageSentence } from "../objects/storage.ts";
import { clipped, counted, dateOf } from "../words.ts";
import { type Card, lines, title, verbatim } from "./card.ts";

const SHOWN = {
  paths: 20,
  entries: 15,
  blobLines: 15,
  messageLines: 30,
  refs: 10,
  parents: 16,
  candidates: 10,
  lineLength: 200,
};
const MOST_TREES_COMPARED = 500;

/** The hover for an id, or for the start of several. */
export async function objectCard(repository: Repository, id: ObjectId, job: Job): Promise<Card> {
  if (!isFullId(id, repository.hash)) return candidatesCard(repository, id);
  const names = await refNames(repository, id, job);
  if (isLargeIndex(repository.indexPath) && ifSound(() => repository.objects.header(id))?.type === "blob")
    await readIndexAhead(repository.indexPath, repository.hash, job);
  const card = orError(() =>
    repository.objects.use(id, (location) => [
      ...describe(repository, id, location, names),
      lines(replacementSentence(repository, id), storageSentence(repository, location)),
    ]),
  );
  if (card instanceof Error) return [title("Cannot be read"), lines([describeError(card)])];
  return card ?? [lines([{ text: id, kind: "id" }, ` ${absenceOf(repository, id)}.`])];
}

function candidatesCard(repository: Repository, prefix: string): Card {
  const { objects } = repository;
  const ids = objects.withPrefix(prefix, SHOWN.candidates + 1);
  const candidates = ids.slice(0, SHOWN.candidates).map((id): Piece[] => {
    const type = ifSound(() => objects.header(id)?.type) ?? "damaged";
    const commit = type === "commit" ? ifSound(() => objects.commit(id)) : undefined;
    return [idSpan(id), ` ${type}`, commit ? `: ${splitMessage(commit).subject}` : ""];
  });
  return [
    title(`${prefix} is ambiguous: several ids start with it`),
    lines(...candidates, ids.length > SHOWN.candidates && ["and more"]),
  ];
}

async function refNames({ refs }: Repository, id: ObjectId, job: Job): Promise<Piece[] | undefined> {
  const { names: found, gap } = await refs.pointingAt(id, job);
  const names = [...(refs.resolve("HEAD").id === id ? ["HEAD"] : []), ...found];
  const rest = names.length - SHOWN.refs;
  const more = rest > 0 ? ` and ${gap ? "at least " : ""}${grouped(rest)} more` : "";
  const doubt =
    gap === "unread" ? " (not complete: the refs are still being read)" : gap && !more ? " (not complete)" : "";
  if (names.length === 0) return gap && [`Refs: none found${doubt}`];
  return ["Refs: ", ...joined(names.slice(0, SHOWN.refs).map(refSpan), ", "), more + doubt];
}

function describe(repository: Repository, id: ObjectId, location: Location, refs: Piece[] | undefined): Card {
  const { hash } = repository;
  const { type, size } = location.header();
  if (type === "blob") return blobCard(repository, id, size, startOf(location, BINARY_PROBE_SIZE), refs);
  const { content } = location.read();
  if (type === "tree") return treeCard(id, new Tree(content, hash), refs);
  if (type === "commit") return commitCard(repository, id, parseCommit(content, hash), refs);
  const tag = parseTag(content, hash);
  const { subject, body } = splitMessage(tag);
  return [
    title(`Tag ${clipped(textDecoderOf(tag)(headerValue(tag, "tag") ?? Buffer.alloc(0)), SHOWN.lineLength)}`),
    lines(
      ["Tag object ", idSpan(id)],
      ["Target: ", `${tag.targetType ?? "object"} `, tag.target ? idSpan(tag.target) : "(malformed)"],
      person(tag, "Tagger"),
      refs,
    ),
    verbatim(subject ? [subject, ...(body.length > 0 ? ["", ...body] : [])] : []),
  ];
}

function firstLines(text: string, most: number): string[] {
  const all = text.trimEnd() === "" ? [] : text.trimEnd().split(/\r?\n/, most + 1);
  return all.map((content, at) => (at === most ? "..." : clipped(content, SHOWN.lineLength)));
}

/** As in git, the subject is the first paragraph, on one line. */
export function splitMessage(object: HeadedText): { subject: string; body: string[] } {
  const text = textDecoderOf(object)(object.message.subarray(0, 16 * 1024)).replace(/^\s*\n/, "");
  const gap = /\r?\n[ \t\r]*\n/.exec(text);
  const subject = text.slice(0, gap?.index).trim().replace(/\r?\n/g, " ");
  return {
    subject: clipped(subject, SHOWN.lineLength),
    body: gap ? firstLines(text.slice(gap.index + gap[0].length), SHOWN.messageLines) : [],
  };
}

function person(object: HeadedText, role: "Author" | "Committer" | "Tagger"): Piece[] | undefined {
  const value = headerValue(object, role.toLowerCase());
  const identity = value && parseIdentity(clipped(textDecoderOf(object)(value), 4 * SHOWN.lineLength));
  return identity && [`${role}: `, identity.person, identity.when ? `, ${dateOf(identity)}` : ""];
}

function commitCard(repository: Repository, id: ObjectId, commit: Commit, refs: Piece[] | undefined): Card {
  const { subject, body } = splitMessage(commit);
  const { parents, tree } = commit;
  const author = person(commit, "Author");
  const committer = person(commit, "Committer");
  const isCutOff = parents.length > 0 && repository.shallow.has(id);
  return [
    title(subject || "(no message)"),
    lines(
      ["Commit ", idSpan(id)],
      author,
      String(committer?.slice(1)) !== String(author?.slice(1)) && committer,
      refs,
      parents.length === 0
        ? ["No parent: this is a first commit"]
        : [
            parents.length > 1 ? "Parents: " : "Parent: ",
            ...joined(
              parents.slice(0, SHOWN.parents).map((parent) => idSpan(parent)),
              ", ",
            ),
            parents.length > SHOWN.parents ? ", ..." : "",
            isCutOff ? " (cut off by the shallow clone)" : "",
          ],
      ["Tree: ", tree ? idSpan(tree) : "(malformed)"],
    ),
    verbatim(body),
    ...(tree && !isCutOff ? changesOf(repository, tree, parents) : []),
  ];
}

function changesOf(repository: Repository, tree: ObjectId, [parent, secondParent]: ObjectId[]): Card {
  const { objects } = repository;
  const noTree = () => ` (its tree is ${repository.isPartial ? "promised by the remote" : "not here"})`;
  const texts: string[] = [];
  const fault = orError(() => {
    const before = parent && objects.commit(parent)?.tree;
    if (parent && !before) return new Error(`its parent ${absenceOf(repository, parent)}`);
    for (const { status, path } of changedPaths(objects, before, tree, MOST_TREES_COMPARED)) {
      if (texts.length === SHOWN.paths) return void texts.push("... and more");
      texts.push(
        `${status} ${clipped(quotePath(toBytes(path), false), SHOWN.lineLength)}${status === "?" ? noTree() : ""}`,
      );
    }
    return undefined;
  });
  const heading = texts.length === 0 && !fault ? "No path changed" : "Changed paths";
  return [
    lines([`${heading}${secondParent ? " against the first parent" : ""}${texts.length > 0 || fault ? ":" : "."}`]),
    verbatim(texts),
    lines(fault && [`Not all are known: ${describeError(fault)}`]),
  ];
}

function treeCard(id: ObjectId, tree: Tree, refs: Piece[] | undefined): Card {
  const entries = Array.from(tree.entries(SHOWN.entries), ({ mode, name, id: entryId }): Piece[] => [
    `${modeDigits(canonicalMode(mode))} ${typeOfMode(mode)} `,
    typeOfMode(mode) === "commit" ? { text: entryId.slice(0, 12), kind: "id" } : shortIdSpan(entryId, fromBytes(name)),
    ` ${clipped(quotePath(name, false), SHOWN.lineLength)}${typeOfMode(mode) === "commit" ? " (a submodule)" : ""}`,
  ]);
  return [
    title(`Tree of ${counted(tree.count, "entry", "entries")}`),
    lines(["Tree ", idSpan(id)], refs),
    lines(
      ...entries,
      tree.count > SHOWN.entries && [`and ${grouped(tree.count - SHOWN.entries)} more`],
      tree.problem && [`Damaged: it ${tree.problem.message}.`],
    ),
  ];
}

function blobCard(repository: Repository, id: ObjectId, size: number, start: Buffer, refs: Piece[] | undefined): Card {
  const path = stagedPathOf(repository, id);
  const binary = isBinary(start);
  const text = binary
    ? [hexPairs(start.subarray(0, 16)) + (size > 16 ? " ..." : "")]
    : firstLines(fromBytes(start), SHOWN.blobLines);
  return [
    title(`Blob of ${counted(size, "byte")}${binary ? ", binary" : ""}`),
    lines(
      ["Blob ", idSpan(id, path)],
      path !== undefined && [
        "In the index as ",
        { text: clipped(quotePath(toBytes(path), false), SHOWN.lineLength), kind: "path" },
      ],
      refs,
    ),
    verbatim(text),
  ];
}
