import { basename } from "node:path";
import { HASH_ALGORITHMS, type HashAlgorithm, SHA1 } from "../../formats/hash.ts";
import { parseFetchHeadLine } from "../../formats/refs/fetch-head.ts";
import { PACKED_REFS_HEADER, parsePackedRefs } from "../../formats/refs/packed.ts";
import { parseReflogLine } from "../../formats/refs/reflog.ts";
import { ifSound } from "../../repository/errors.ts";
import { isFile, readText } from "../../repository/files.ts";
import { nameInGitFolder } from "../../repository/git-file.ts";
import type { Repository } from "../../repository/repository.ts";
import { type TextFormat, values } from "./format.ts";
import { GIT_FILE } from "./paths.ts";
import { PLACES } from "./places.ts";

/** What a file or folder is to git. */
export interface Role {
  purpose: string;
  /** Absent if it has no fields, or is not text. */
  format?: TextFormat;
}

/** A text file's role, with what its ids and names are to be looked up in. */
export interface TextRole extends Role {
  repository: Repository | undefined;
  hash: HashAlgorithm;
}

const UNKNOWN: Role = { purpose: "Not known here: it may be another program's." };
const POINTER: Role = { purpose: "Stands in for the git folder, and says where that is.", format: GIT_FILE };
/** How much of a file is looked at to know it by its content. */
export const TELLING_LENGTH = 4096;

let patterns: RegExp[] | undefined;

/** By a name in a git folder. */
export function roleOfName(name: string, isFolder = false): Role {
  patterns ??= PLACES.map(([pattern]) => new RegExp(`^(?:${pattern})$`, "s"));
  // A worktree's folder that is too broken to be a git folder of its own is reached from the common one.
  const local = name.replace(/^worktrees\/[^/]+\/(?=.)/s, "") + (isFolder ? "/" : "");
  const [, purpose, format] = PLACES[patterns.findIndex((pattern) => pattern.test(local))] ?? [];
  return purpose ? { purpose, format: format === "value" ? values(purpose) : format } : UNKNOWN;
}

/** By its place. Nothing for what is outside the repository's git folders. */
export function roleOfPath(repository: Repository | undefined, path: string, isFolder = false): Role | undefined {
  const name = repository && nameInGitFolder(repository, path);
  if (name !== undefined) return roleOfName(name, isFolder);
  return basename(path) === ".git" && !isFolder ? POINTER : undefined;
}

/** The name in a git folder of the file that these whole lines are surely from. */
function originalOf(lines: string[], hash: HashAlgorithm): string | undefined {
  if (lines.every((line) => parseReflogLine(line, hash))) return "logs/copy";
  if (lines.every((line) => parseFetchHeadLine(line, hash))) return "FETCH_HEAD";
  const { refs, malformedLines } = parsePackedRefs(`${lines.join("\n")}\n`, hash);
  const isSound = malformedLines.length === 0 && refs.every(({ name }) => /^refs\/[^\s^]+$/.test(name));
  const hasHeader = lines[0]?.startsWith(PACKED_REFS_HEADER);
  return isSound || (hasHeader && refs.length > 0) ? "packed-refs" : undefined;
}

/** By its place, or else by how it starts. Nothing if it is not one of git's text files. */
export function textRoleOf(repository: Repository | undefined, path: string, start?: string): TextRole | undefined {
  const placed = roleOfPath(repository, path);
  if (placed) return { ...placed, repository, hash: repository?.hash ?? SHA1 };
  const text = start ?? (isFile(path) ? ifSound(() => readText(path, TELLING_LENGTH)) : undefined);
  const lines = text?.split("\n").slice(0, -1) ?? [];
  for (const hash of lines.length > 0 ? HASH_ALGORITHMS : []) {
    const name = originalOf(lines, hash);
    if (name) return { ...roleOfName(name), repository: undefined, hash };
  }
  return undefined;
}
