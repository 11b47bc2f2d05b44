import { join } from "node:path";
import type { Repository } from "../repository/repository.ts";
import { comment } from "./lines.ts";
import type { Line } from "./view.ts";
import { clipped } from "./words.ts";

const LONGEST_LIST = 200;

function clauseOf({ format: { version = 0, isVersionMalformed, unknown, premature } }: Repository): string | undefined {
  const listed = (keys: string[]) => clipped(keys.join(", "), LONGEST_LIST);
  const doubt = "not known here, so some files may be misread.";
  if (isVersionMalformed) return "has a core.repositoryformatversion that is no number, so git refuses the repository.";
  if (version > 1) return `has core.repositoryformatversion = ${version}, which is ${doubt}`;
  if (unknown.length > 0) return `names ${listed(unknown)}, which ${unknown.length > 1 ? "are" : "is"} ${doubt}`;
  if (premature.length === 0) return undefined;
  return `names ${listed(premature)}, but core.repositoryformatversion is 0 and not 1, so git refuses the repository.`;
}

/** The one warning for a repository whose format is not wholly known, or is one that git refuses. */
export function formatWarning(repository: Repository): string | undefined {
  const clause = clauseOf(repository);
  return clause && `${join(repository.commonDir, "config")}: ${clause}`;
}

/** That warning as a line of a view, or no line. */
export function formatWarningLines(repository: Repository): Line[] {
  const message = formatWarning(repository);
  if (!message) return [];
  const line = comment({ text: `Warning: config ${clauseOf(repository)}`, kind: "problem" });
  return [{ ...line, problem: { severity: "warning", message } }];
}
