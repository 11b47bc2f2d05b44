import type { GitObject, ObjectHeader } from "../../formats/object/object.ts";

/** Git knows the empty tree without storing it. */
export const BUILT_IN_EMPTY_TREE = {
  kind: "built-in",
  path: "",
  header: (): ObjectHeader => ({ type: "tree", size: 0 }),
  read: (): GitObject => ({ type: "tree", content: Buffer.alloc(0) }),
  chunks: (): Buffer[] => [],
} as const;
