import type { HashAlgorithm, ObjectId } from "../hash.ts";

export type RefValue =
  | { kind: "direct"; id: ObjectId /** The object behind all tags, where the store knows it. */; peeled?: ObjectId }
  | { kind: "symbolic"; target: string };

/** A ref's file: an id, or `ref: name`. More may follow an id, as in FETCH_HEAD. Nothing if it is neither. */
export function parseLooseRef(text: string, hash: HashAlgorithm): RefValue | undefined {
  if (text.startsWith("ref:"))
    return { kind: "symbolic", target: text.slice(4).replace(/^[ \t\r\n]+|[ \t\r\n]+$/g, "") };
  const id = /^[0-9a-f]+(?=[ \t\r\n\0]|$)/i.exec(text)?.[0];
  return id?.length === hash.size * 2 ? { kind: "direct", id: id.toLowerCase() } : undefined;
}
