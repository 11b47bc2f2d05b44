import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { type HeadedText, idIn, parseHeaders } from "./headers.ts";

export interface Commit extends HeadedText {
  /** Absent only in a damaged commit. */
  tree: ObjectId | undefined;
  parents: ObjectId[];
}

/** Git takes the tree from the first header, and the parents from those right after it. */
export function parseCommit(content: Buffer, hash: HashAlgorithm): Commit {
  const { headers, message } = parseHeaders(content);
  const [first, ...rest] = headers;
  const tree = first?.name === "tree" ? idIn(first.value, hash) : undefined;
  const parents: ObjectId[] = [];
  for (const header of rest) {
    const parent = header.name === "parent" && idIn(header.value, hash);
    if (!parent) break;
    parents.push(parent);
  }
  return { headers, message, tree, parents };
}
