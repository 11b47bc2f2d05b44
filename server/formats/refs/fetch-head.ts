import { type HashAlgorithm, isFullId, type ObjectId } from "../hash.ts";

export interface FetchedRef {
  id: ObjectId;
  /** Empty for a ref that `git pull` merges. */
  marker: "" | "not-for-merge";
  /** Such as `branch 'main' of URL`. */
  description: string;
}

/** A line of FETCH_HEAD: three fields with tabs between them. Nothing for any other line. */
export function parseFetchHeadLine(line: string, hash: HashAlgorithm): FetchedRef | undefined {
  const [, id = "", marker, description = ""] = /^(\w+)\t(not-for-merge)?\t(.*)$/s.exec(line) ?? [];
  return isFullId(id, hash) ? { id: id.toLowerCase(), marker: marker ? "not-for-merge" : "", description } : undefined;
}
