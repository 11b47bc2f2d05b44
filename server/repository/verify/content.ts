import type { HashAlgorithm } from "../../formats/hash.ts";
import { parseCommit } from "../../formats/object/commit.ts";
import type { HeadedText, Header } from "../../formats/object/headers.ts";
import type { GitObject, ObjectType } from "../../formats/object/object.ts";
import { parseTag } from "../../formats/object/tag.ts";
import { LF, NUL } from "../../formats/reader.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import { fromBytes } from "../../formats/text.ts";
import { scanTree } from "./tree.ts";

export interface ContentVisitor {
  /** The id at `at` in `bytes` must be that of an object of this type. */
  link(bytes: Buffer, at: number, type: ObjectType): void;
  /** `offset` is in the content. The severities are those of `git fsck`. */
  flaw?(severity: "error" | "warning", clause: string, offset: number): void;
}

/** Goes through what an object says: the objects that it names, less submodules' commits, and faults of form. */
export function scanContent({ type, content }: GitObject, hash: HashAlgorithm, visitor: ContentVisitor): void {
  if (type === "tree") scanTree(content, hash, visitor);
  else if (type === "commit") scanCommit(content, hash, visitor);
  else if (type === "tag") scanTag(content, hash, visitor);
}

type Flaw = NonNullable<ContentVisitor["flaw"]>;

function scanCommit(content: Buffer, hash: HashAlgorithm, { link, flaw }: ContentVisitor): void {
  const commit = parseCommit(content, hash);
  const { tree, parents, headers } = commit;
  if (tree) link(Buffer.from(tree, "hex"), 0, "tree");
  for (const parent of parents) link(Buffer.from(parent, "hex"), 0, "commit");
  if (!flaw || !headersEnd(content, commit, flaw)) return;
  const [author, committer] = headers.slice(1 + parents.length);
  const end = headers.at(-1)?.end ?? 0;
  if (!tree) flaw("error", 'does not start with "tree" and an id', 0);
  else if (author?.name === "parent") flaw("error", "has a parent that is not an id", author.start);
  else if (author?.name !== "author") flaw("error", "has no author after its parents", author?.start ?? end);
  else if (committer?.name === "author") flaw("error", "has more than one author", committer.start);
  else if (committer?.name !== "committer") flaw("error", "has no committer after its author", committer?.start ?? end);
  else {
    checkIdentity(author, flaw);
    checkIdentity(committer, flaw);
    if (content.includes(NUL)) flaw("warning", "has a NUL in its message", content.indexOf(NUL));
  }
}

function scanTag(content: Buffer, hash: HashAlgorithm, { link, flaw }: ContentVisitor): void {
  const tag = parseTag(content, hash);
  const { target, targetType, headers } = tag;
  if (target && targetType) link(Buffer.from(target, "hex"), 0, targetType);
  if (!flaw || !headersEnd(content, tag, flaw)) return;
  const [object, type, name, tagger] = headers;
  if (object?.name !== "object" || !target) flaw("error", 'does not start with "object" and an id', 0);
  else if (type?.name !== "type" || !targetType) flaw("error", "gives no known type for its object", object.end);
  else if (name?.name !== "tag") flaw("error", "has no name after its type", type.end);
  else {
    if (!isValidRefName(`refs/tags/${fromBytes(name.value)}`))
      flaw("warning", "has a name that no ref may have", name.start);
    if (tagger?.name === "tagger") checkIdentity(tagger, flaw);
    else flaw("warning", "has no tagger, like the tags of git's first months", name.end);
  }
}

function headersEnd(content: Buffer, { headers }: HeadedText, flaw: Flaw): boolean {
  const end = headers.at(-1)?.end ?? 0;
  const nul = content.subarray(0, end).indexOf(NUL);
  if (nul >= 0) flaw("error", "has a NUL in a header", nul);
  else if (content[end - 1] !== LF) flaw("error", "has headers that do not end in a newline", end);
  else return true;
  return false;
}

function checkIdentity({ name, value, start }: Header, flaw: Flaw): void {
  const seconds = /^(?:[^<>\n]* )?<[^<>\n]*> [ \t]*(0|[1-9]\d*) [+-]\d{4}(?:\n|$)/.exec(value.toString("latin1"))?.[1];
  if (!seconds || value.toString("latin1", 0, 1) === "<")
    flaw("error", `does not give its ${name} as "Name <e-mail> seconds +hhmm"`, start);
  else if (seconds.length > 19 || BigInt(seconds) >= 2n ** 63n)
    flaw("error", `gives its ${name} a date that does not fit in 63 bits`, start);
}
