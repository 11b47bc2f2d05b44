import type { Stats } from "node:fs";
import { join } from "node:path";
import { quotePath } from "../formats/quoting.ts";
import { toBytes } from "../formats/text.ts";
import { findRepository } from "../repository/discovery.ts";
import { ifSound } from "../repository/errors.ts";
import { listFolder, readText, statOf } from "../repository/files.ts";
import { nameInGitFolder } from "../repository/git-file.ts";
import type { Repository } from "../repository/repository.ts";
import { line } from "./lines.ts";
import { staleLockOn } from "./locks.ts";
import { faultLine } from "./text/annotate.ts";
import { warning } from "./text/format.ts";
import { targetOfPath } from "./text/links.ts";
import { roleOfPath } from "./text/role.ts";
import type { Line } from "./view.ts";
import { counted, roughSize } from "./words.ts";

export interface Folder {
  repository: Repository;
  path: string;
  names: Set<string>;
  nameWidth: number;
}

/** Files that count only while another lists them: their names, and that list's. */
const LISTED: [RegExp, string][] = [
  [/^(0x.*\.(?:ref|log))$/, "tables.list"],
  [/^graph-(\w+)\.graph$/, "commit-graph-chain"],
  [/^multi-pack-index-(\w+)\.midx$/, "multi-pack-index-chain"],
];

/** What a file is, if its neighbours show that git has no use for it. */
function leftover({ repository, path, names }: Folder, name: string): string | undefined {
  const [, stem, extension] =
    /^(?!\.tmp-|tmp_|multi-pack-index)(.+)\.(pack|idx|rev|bitmap|mtimes|keep|promisor)$/s.exec(name) ?? [];
  if (stem && nameInGitFolder(repository, path) === "objects/pack") {
    if (!names.has(`${stem}.pack`)) return `A leftover: this .${extension} has no pack beside it, so git ignores it.`;
    if (extension === "pack" && !names.has(`${stem}.idx`))
      return 'A leftover: a pack with no idx, so git sees none of its objects. "git index-pack" makes one.';
  }
  for (const [pattern, list] of LISTED) {
    const key = pattern.exec(name)?.[1];
    const listed = key && names.has(list) ? ifSound(() => readText(join(path, list))) : undefined;
    if (key && listed?.includes(key) === false) return `A leftover: ${list} does not name it, so git ignores it.`;
  }
  return undefined;
}

function sizeOf(path: string, stats: Stats | undefined): string {
  if (stats?.isFile()) return roughSize(stats.size);
  const entries = stats?.isDirectory() ? ifSound(() => listFolder(path)) : undefined;
  return entries ? counted(entries.length, "entry", "entries") : "-";
}

function lockLines(path: string): Line[] {
  const problem = path.endsWith(".lock") ? staleLockOn(path) : undefined;
  return problem ? [{ ...faultLine(path, warning(problem.message.slice(`${path}: `.length))), problem }] : [];
}

/** An entry's line, and then its fault if it has one. */
export function folderEntryLines(folder: Folder, name: string, anchor: number): Line[] {
  const path = join(folder.path, name);
  const stats = statOf(path);
  const isFolder = stats?.isDirectory() ?? false;
  // A submodule's or a worktree's git folder is a repository of its own.
  const mayBeNested =
    isFolder && /^(modules|worktrees)(\/|$)/.test(nameInGitFolder(folder.repository, folder.path) ?? "");
  const owner = (mayBeNested && ifSound(() => findRepository(path))) || folder.repository;
  const target = targetOfPath(path, owner);
  const shown = quotePath(toBytes(name), false) + (isFolder ? "/" : "");
  const purpose = leftover(folder, name) ?? roleOfPath(folder.repository, path, isFolder)?.purpose ?? "";
  const obstacle = !stats
    ? " It is gone, or a link to nothing."
    : stats.isFile()
      ? " It cannot be read."
      : " It is not a regular file.";
  const entry = line(
    { text: sizeOf(path, stats).padStart(12), kind: "number" },
    "  ",
    { text: shown, kind: "path", target },
    " ".repeat(Math.max(0, folder.nameWidth - shown.length) + 2),
    target || isFolder ? purpose : purpose + obstacle,
  );
  return [{ ...entry, anchor }, ...lockLines(path)];
}
