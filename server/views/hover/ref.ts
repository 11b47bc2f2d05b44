import { basename } from "node:path";
import { nameInGitFolder } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import type { RefRecord } from "../../repository/refs/store.ts";
import type { Repository } from "../../repository/repository.ts";
import { unresolvable } from "../../repository/revision.ts";
import { byteTarget, describeError, idSpan, joined, type Piece, refSpan } from "../lines.ts";
import type { Span } from "../view.ts";
import { type Card, lines, title } from "./card.ts";
import { objectCard } from "./object.ts";

const KINDS: [RegExp, string][] = [
  [/^HEAD$/, "where you are"],
  [/^refs\/heads\//, "a branch"],
  [/^refs\/tags\//, "a tag"],
  [/^refs\/remotes\//, "a remote's branch, as last fetched"],
  [/^refs\/stash$/, "the latest stash"],
  [/^refs\/notes\//, "notes attached to objects"],
  [/^refs\/replace\//, "a replacement for an object"],
];

export function kindOfRef(name: string): string {
  return KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? "a ref";
}

/** Where a ref is stored, as a phrase. */
export function refStorage(repository: Repository, { storage }: RefRecord): Piece[] {
  if (storage.kind === "table") {
    const table: Span = {
      text: basename(storage.path),
      kind: "path",
      target: byteTarget(repository, storage.path, storage.offset),
    };
    return ["in the table ", table, `, with update index ${storage.updateIndex}`];
  }
  const line = storage.kind === "packed" ? storage.line : 0;
  const file: Span = {
    text: nameInGitFolder(repository, storage.path) ?? storage.path,
    kind: "path",
    target: { kind: "file", path: storage.path, line },
  };
  return storage.kind === "packed" ? [`packed, on line ${line + 1} of `, file] : ["loose, in the file ", file];
}

export async function refCard(repository: Repository, name: string, job: Job): Promise<Card> {
  const ref = repository.refs.resolve(name);
  const [stored] = ref.chain;
  const doubts = repository.refs.damage(name).map((error) => [`This may be out of date: ${describeError(error)}`]);
  const heading = [title(`${name}: ${kindOfRef(name)}`), lines(...doubts)];
  if (!stored) {
    const isUnborn = repository.refs.resolve("HEAD").leaf === name;
    return [
      ...heading,
      lines([
        isUnborn ? "Unborn: HEAD points to it, but it has no commit yet." : "There is no such ref in this repository.",
      ]),
    ];
  }
  const steps = [...new Set([...ref.chain.map((step) => step.name), ref.leaf])].map(refSpan);
  return [
    ...heading,
    lines(joined([...steps, ...(ref.id ? [idSpan(ref.id)] : [])], " → "), [
      "The ref is ",
      ...refStorage(repository, stored),
      ".",
    ]),
    ...(ref.id ? await objectCard(repository, ref.id, job) : [lines([describeError(unresolvable(ref))])]),
  ];
}
