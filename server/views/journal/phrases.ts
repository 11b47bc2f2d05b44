import { quotePath } from "../../formats/quoting.ts";
import { toBytes } from "../../formats/text.ts";
import { nameInGitFolder } from "../../repository/git-file.ts";
import type { Repository } from "../../repository/repository.ts";
import { WorkTree } from "../../repository/work-tree.ts";
import type { Piece } from "../lines.ts";
import { targetOfPath } from "../text/links.ts";
import type { Span } from "../view.ts";

export type Sentence = Piece[];

/** Of each kind of change, an entry spells out this many. */
export const MOST_SPELLED_OUT = 8;

/** The first few in full, and the number of the others. */
export function fewOf<T>(items: T[], spell: (item: T) => Sentence[], rest: (others: T[]) => Sentence): Sentence[] {
  if (items.length <= MOST_SPELLED_OUT) return items.flatMap(spell);
  const shown = MOST_SPELLED_OUT / 2;
  return [...items.slice(0, shown).flatMap(spell), rest(items.slice(shown))];
}

export function gitFileSpan(repository: Repository, path: string): Span {
  return { text: nameInGitFolder(repository, path) ?? path, kind: "path", target: targetOfPath(path, repository) };
}

/** A tracked path, as a link to its file if the work tree has one. */
export function pathSpan(repository: Repository, path: string): Span {
  const file = repository.workTree && new WorkTree(repository, repository.workTree).locate(path);
  return {
    text: quotePath(toBytes(path), false),
    kind: "path",
    target: file ? targetOfPath(file, repository) : undefined,
  };
}
