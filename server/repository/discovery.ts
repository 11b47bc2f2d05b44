import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { LRUCache } from "lru-cache";
import { fromBytes } from "../formats/text.ts";
import { DamageError, ifSound, NotFoundError } from "./errors.ts";
import { isFolder, osPath, readText, statOf } from "./files.ts";
import { type Layout, Repository } from "./repository.ts";

const LONGEST_POINTER = 64 * 1024;
const repositories = new LRUCache<string, Repository>({ max: 64 });

/** With links resolved as far as the path exists, so that each spelling of it gives the same repository. */
export function realPath(path: string): string {
  try {
    return fromBytes(realpathSync.native(osPath(path), "buffer"));
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPath(parent), basename(path));
  }
}

/** As `realPath`, but a file that is itself a link stays where it is. */
export function realLocation(path: string): string {
  return isFolder(path) ? realPath(path) : join(realPath(dirname(path)), basename(path));
}

/** `path` from `folder`, with slashes, or nothing if it is outside. */
export function pathWithin(folder: string, path: string): string | undefined {
  const inside = relative(folder, path);
  return inside === ".." || inside.startsWith(`..${sep}`) || isAbsolute(inside)
    ? undefined
    : inside.replaceAll(sep, "/");
}

/** A file that holds one path, which may be relative to the file's folder. */
export function readPointer(file: string, prefix = ""): string | undefined {
  const text = statOf(file) && ifSound(() => readText(file, LONGEST_POINTER))?.replace(/[\r\n]+$/, "");
  return text?.startsWith(prefix) && text !== prefix
    ? realPath(resolve(dirname(file), text.slice(prefix.length)))
    : undefined;
}

/** Git wants HEAD, `objects` and `refs`. Where a git folder is expected, two will do: people look into broken ones. */
function commonDirOf(gitDir: string, isExpected: boolean): string | undefined {
  const hasHead = statOf(join(gitDir, "HEAD"), { followLinks: false }) !== undefined;
  if (!hasHead && !isExpected) return undefined;
  const commonDir = readPointer(join(gitDir, "commondir")) ?? gitDir;
  const signs = [hasHead, isFolder(join(commonDir, "objects")), isFolder(join(commonDir, "refs"))].filter(
    Boolean,
  ).length;
  return signs >= (isExpected ? 2 : 3) ? commonDir : undefined;
}

/** The git folder that `folder/.git` is, or points to. */
function layoutBelow(folder: string): Layout | undefined {
  const dotGit = join(folder, ".git");
  const stats = statOf(dotGit);
  if (!stats) return undefined;
  const gitDir = stats.isDirectory() ? realPath(dotGit) : readPointer(dotGit, "gitdir: ");
  if (!gitDir) throw new DamageError(dotGit, 'is a file, but does not hold "gitdir: " and a path');
  const commonDir = commonDirOf(gitDir, true);
  if (commonDir) return { home: folder, gitDir, commonDir };
  if (stats.isDirectory()) return undefined;
  throw new DamageError(
    dotGit,
    `points to ${gitDir}, which is not a git folder. "git worktree repair" mends a moved worktree`,
  );
}

/** `folder` as a git folder, under its work tree if that leads back here. */
function layoutAt(folder: string): Layout | undefined {
  const isDotGit = basename(folder) === ".git";
  const commonDir = commonDirOf(folder, isDotGit);
  if (!commonDir) return undefined;
  const layout = { home: folder, gitDir: folder, commonDir };
  const dotGit = isDotGit ? folder : readPointer(join(folder, "gitdir"));
  const workTree = dotGit ? dirname(dotGit) : opened(layout).workTree;
  const fromWorkTree = workTree ? ifSound(() => layoutBelow(workTree)) : undefined;
  return fromWorkTree?.gitDir === folder ? fromWorkTree : layout;
}

function opened(layout: Layout): Repository {
  const known = repositories.get(layout.home);
  if (known?.gitDir === layout.gitDir && known.commonDir === layout.commonDir && known.isCurrent) return known;
  const repository = new Repository(layout);
  repositories.set(layout.home, repository);
  return repository;
}

/** The repository that a file or folder belongs to. It looks at the disk each time, so a new `git init` is seen. */
export function findRepository(path: string): Repository | undefined {
  for (let folder = realPath(isFolder(path) ? path : dirname(path)); ; folder = dirname(folder)) {
    const layout = layoutBelow(folder) ?? layoutAt(folder);
    if (layout) return opened(layout);
    if (dirname(folder) === folder) return undefined;
  }
}

export function requireRepository(path: string): Repository {
  const repository = findRepository(path);
  if (!repository)
    throw new NotFoundError(`${path}: not in a git repository (there is no .git here, or in any folder above)`);
  return repository;
}
