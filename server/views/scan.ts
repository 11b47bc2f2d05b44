import { join } from "node:path";
import { isFullId, isNullId } from "../formats/hash.ts";
import { isValidRefName } from "../formats/refs/name.ts";
import { ifSound } from "../repository/errors.ts";
import { isFile } from "../repository/files.ts";
import type { Repository } from "../repository/repository.ts";
import { fileSpan, idSpan, refSpan } from "./lines.ts";
import type { Span } from "./view.ts";

const PACK_NAME = /(?<!\w)(?<pack>(?:pack|loose)-[0-9a-f]{40,64})(?<extension>\.[a-z]+)?(?!\w)/;
const UUID = /(?<!\w)[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}(?!\w)/;
/** Of the scripts that put spaces between words. In Japanese, say, an id may touch the text around it. */
const LETTER = "[\\w\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02af\u0370-\u052f]";
/** A whole word, or the end of a name made by `git describe`. */
const ID = new RegExp(`(?:(?<!${LETTER})|(?<=-g))(?<id>[0-9a-fA-F]{7,64})(?!${LETTER})`);
const REF_NAME = /(?<![\w/])(?<ref>refs\/[^\s~^:?*[\\]*[^\s~^:?*[\\.,'"\])/]|(?:[A-Z_]+_)?HEAD(?![\w/]))/;

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join("|"), "g");
const IN_ANY_FILE = anyOf(PACK_NAME, UUID, ID);
const IN_GIT_FILE = anyOf(REF_NAME, PACK_NAME, UUID, ID);

export interface ScanOptions {
  /** In git's own files, ref names count too, and so do full ids that name no object. */
  isGitFile?: boolean;
  /** Look up only the word at this column, so that a hover on a very long line stays quick. */
  column?: number;
}

/** Splits a line of any text at the ids, pack names and ref names in it that mean something in this repository. */
export function scanLine(
  repository: Repository,
  text: string,
  { isGitFile = false, column }: ScanOptions = {},
): Span[] {
  const spans: Span[] = [];
  let end = 0;
  for (const match of text.matchAll(isGitFile ? IN_GIT_FILE : IN_ANY_FILE)) {
    const word = match[0];
    if (column !== undefined && match.index > column) break;
    if (column !== undefined && match.index + word.length < column) continue;
    const span = spanFor(repository, match.groups ?? {}, isGitFile);
    if (!span) continue;
    if (match.index > end) spans.push({ text: text.slice(end, match.index) });
    spans.push({ ...span, text: word });
    end = match.index + word.length;
  }
  if (end < text.length) spans.push({ text: text.slice(end) });
  return spans;
}

function spanFor(
  repository: Repository,
  { id, ref, pack, extension }: Partial<Record<string, string>>,
  isGitFile: boolean,
): Span | undefined {
  const { objects, hash, refs } = repository;
  if (ref) return (ref.startsWith("refs/") ? isValidRefName(ref) : refs.read(ref)) ? refSpan(ref) : undefined;
  if (pack) {
    const path = objects
      .folders()
      .map(({ packFolder }) => join(packFolder, pack + (extension ?? ".pack")))
      .find(isFile);
    return path ? fileSpan(repository, path) : undefined;
  }
  if (!id || id.length > hash.size * 2 || isNullId(id)) return undefined;
  const prefix = id.toLowerCase();
  if (isFullId(prefix, hash)) return isGitFile || objects.has(prefix) ? idSpan(prefix) : undefined;
  const [first, second] = ifSound(() => objects.withPrefix(prefix, 2, { lookAgain: false })) ?? [];
  return first ? idSpan(second ? prefix : first) : undefined;
}
