import { join } from "node:path";
import { isPerWorktreeRef } from "../../formats/refs/name.ts";

/** The git folder that holds a ref, and its name there. Other worktrees' refs are reached by a prefix. */
export function placeOfRef(gitDir: string, commonDir: string, name: string): [folder: string, name: string] {
  const [, worktree, local] = /^(main-worktree|worktrees\/[^/]+)\/(.+)$/s.exec(name) ?? [];
  if (worktree && local && isPerWorktreeRef(local)) {
    return [worktree === "main-worktree" ? commonDir : join(commonDir, worktree), local];
  }
  return [isPerWorktreeRef(name) ? gitDir : commonDir, name];
}
