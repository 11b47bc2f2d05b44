import { basename } from "node:path";
import type { ObjectId } from "../formats/hash.ts";
import type { Problem } from "../formats/problem.ts";
import { DamageError } from "../repository/errors.ts";
import type { Repository } from "../repository/repository.ts";
import { type Address, addressOf } from "./address.ts";
import type { Line, Span, Target } from "./view.ts";

export type Piece = Span | string;

export const SPACE: Span = { text: " " };
export const TAB: Span = { text: "\t" };
export const BLANK: Line = { spans: [], commentary: true };
const COMMENT_START: Span = { text: "// " };

export function spansOf(pieces: Piece[]): Span[] {
  return pieces.map((piece) => (typeof piece === "string" ? { text: piece } : piece));
}

export function line(...pieces: Piece[]): Line {
  return { spans: spansOf(pieces) };
}

export function comment(...pieces: Piece[]): Line {
  return { spans: [COMMENT_START, ...spansOf(pieces)], commentary: true };
}

/** A fact under a label, in a view that equals no git command's output. */
export function row(label: string, ...pieces: Piece[]): Line {
  return line({ text: label.padEnd(12), kind: "keyword" }, ...pieces);
}

/** Starts a section, for the outline and for folding. */
export function section(title: string): Line[] {
  return [BLANK, { ...comment({ text: title, kind: "heading" }), heading: 1 }];
}

export function textOf({ spans }: Line): string {
  let text = "";
  for (const span of spans) text += span.text;
  return text;
}

export function joined(groups: Piece[], separator: string): Piece[] {
  return groups.flatMap((piece, at) => (at === 0 ? [piece] : [separator, piece]));
}

export function idSpan(id: ObjectId, path?: string): Span {
  return { text: id, kind: "id", target: { kind: "object", id, path } };
}

export function shortIdSpan(id: ObjectId, path?: string): Span {
  return { ...idSpan(id, path), text: id.slice(0, 12) };
}

export function refSpan(name: string): Span {
  return { text: name, kind: "ref", target: { kind: "ref", name } };
}

export function link(text: string, target: Target): Span {
  return { text, kind: "link", target };
}

export function viewTarget(address: Address, anchor?: number): Target {
  return { kind: "view", address, anchor };
}

/** The listing of one of git's binary files, or of a folder. */
export function fileTarget(repository: Repository | undefined, path: string, anchor?: number): Target {
  return viewTarget(addressOf("file", repository?.home, { subject: path }), anchor);
}

export function byteTarget(repository: Repository | undefined, path: string, offset: number): Target {
  return viewTarget(addressOf("file", repository?.home, { subject: path, form: "bytes" }), offset);
}

/** A file's name, as a link to its view. */
export function fileSpan(repository: Repository | undefined, path: string, text = basename(path)): Span {
  return { text, kind: "path", target: fileTarget(repository, path) };
}

/** What usually mends a damaged file, by its name. */
const REMEDIES: [RegExp, string][] = [
  [
    /(^|[/\\])(index|sharedindex\.\w+)$/,
    'Removing the index and running "git reset" rebuilds it from HEAD; what was staged is then lost.',
  ],
  [/\.idx$/, '"git index-pack" can rebuild it from the pack.'],
  [/\.rev$/, 'It can be removed; "git index-pack --rev-index" rebuilds it from the pack.'],
  [/\.(bitmap|mtimes)$/, '"git gc" writes it anew.'],
  [/(multi-pack-index|\.midx)$/, 'It can be removed; "git multi-pack-index write" rebuilds it.'],
  [/(commit-graph|\.graph)$/, 'It can be removed; "git commit-graph write --reachable" rebuilds it.'],
  [/\.bundle$/, '"git bundle create" makes it again, in a repository that has its objects.'],
  [/[/\\]reftable[/\\][^/\\]+$/, 'Restore it from a backup; "git fsck --lost-found" finds commits that no ref names.'],
  [/[/\\]packed-refs$/, 'Mend that line in an editor; "git reflog" tells what a ref held.'],
  [/[/\\](refs[/\\].+|logs[/\\]HEAD)$/, '"git reflog" tells what it held, and "git update-ref" sets or deletes it.'],
  // Without a sound HEAD, git does not take the folder for a repository.
  [/[/\\]HEAD$/, 'Write "ref: refs/heads/" and a branch\'s name in it with an editor; logs/HEAD tells where you were.'],
  [/\.pack$/, '"git unpack-objects -r" saves what can be saved; the rest has to come from another clone.'],
  [/[/\\][0-9a-f]{2}[/\\][0-9a-f]{38,62}$/, '"git fsck" says what needs it; another clone can supply a sound copy.'],
];

/** What, where, and what next. */
export function describeError(error: Error): string {
  const remedy = error instanceof DamageError ? REMEDIES.find(([name]) => name.test(error.path))?.[1] : undefined;
  const sentence = /[.?]$/.test(error.message) ? error.message : `${error.message}.`;
  return remedy ? `${sentence} ${remedy}` : sentence;
}

/** A fault as a line of a view, with a link to the faulty bytes if they are in one of git's binary files. */
export function errorLine(repository: Repository | undefined, error: Error, { linked = true } = {}): Line {
  const message = describeError(error);
  const isInFile = error instanceof DamageError;
  const text = isInFile ? basename(error.path) + message.slice(error.path.length) : message;
  const offset = isInFile ? error.offset : undefined;
  const target = isInFile && offset !== undefined && linked ? byteTarget(repository, error.path, offset) : undefined;
  const label: Span = { text: offset === undefined ? "Problem" : `Problem at byte ${offset}`, kind: "problem", target };
  return { ...comment(label, { text: `: ${text}`, kind: "problem" }), problem: { severity: "error", message } };
}

export function problemLine(repository: Repository | undefined, path: string, { message, offset }: Problem): Line {
  return errorLine(repository, new DamageError(path, message, offset));
}
