import { basename, join } from "node:path";
import type { Difference } from "../../repository/changes/difference.ts";
import { statOf } from "../../repository/files.ts";
import type { Job } from "../../repository/job.ts";
import type { Operation } from "../../repository/operations.ts";
import type { Repository } from "../../repository/repository.ts";
import { BLANK, joined, line, type Piece, refSpan, shortIdSpan } from "../lines.ts";
import type { Line } from "../view.ts";
import { clipped } from "../words.ts";
import { objectSentences } from "./objects.ts";
import { gitFileSpan, MOST_SPELLED_OUT, type Sentence } from "./phrases.ts";
import { reflogMessages, refSentences } from "./refs.ts";
import { indexSentences } from "./staging.ts";

const MOST_MESSAGES = 3;

export function operationSentence(repository: Repository, operation: Operation): Piece[] {
  const start = `A ${operation.name} is under way: `;
  if ("file" in operation)
    return [start, "see ", gitFileSpan(repository, join(repository.gitDir, operation.file)), "."];
  const { id } = repository.refs.resolve(operation.ref);
  return [start, refSpan(operation.ref), ...(id ? [" names ", shortIdSpan(id)] : [" says so"]), "."];
}

function operationSentences({ before, after }: Difference): Sentence[] {
  const lacking = (these: Operation[], those: Operation[]) =>
    these.filter(({ name }) => !those.some((other) => other.name === name));
  return [
    ...lacking(before.operations, after.operations).map(({ name }) => [`The ${name} is over.`]),
    ...lacking(after.operations, before.operations).map((operation) => operationSentence(after.repository, operation)),
  ];
}

function fileSentences({ before, after, refsPacked }: Difference, isAll: boolean): Sentence[] {
  // A fetch empties FETCH_HEAD as it starts, and may then wait long for the network.
  const isNews = (path: string) =>
    basename(path) === "FETCH_HEAD" ? statOf(path)?.size !== 0 : refsPacked === 0 || basename(path) !== "packed-refs";
  const written = [...after.files].flatMap(([path, identity]) =>
    before.files.get(path) !== identity && isNews(path) ? path : [],
  );
  const removed = [...before.files.keys()].filter((path) => !after.files.has(path));
  const listed = (verb: string, paths: string[]): Sentence[] => {
    const spans = paths.slice(0, MOST_SPELLED_OUT).map((path) => gitFileSpan(after.repository, path));
    const lead = `${verb}${isAll ? "" : " too"}: `;
    return paths.length > 0 ? [[lead, ...joined(spans, ", "), paths.length > spans.length ? " and more." : "."]] : [];
  };
  return [...listed("Written", written), ...listed("Removed", removed)];
}

/** One entry of the journal: the time, a title, and its sentences. */
export function entryLines(title: string, sentences: Sentence[]): Line[] {
  const time = new Date().toTimeString().slice(0, 8);
  return [
    BLANK,
    { ...line({ text: time, kind: "number" }, "  ", { text: title, kind: "heading" }), heading: 1 },
    ...sentences.map((sentence) => line("  ", ...sentence)),
  ];
}

/** Nothing if all is as it was, as after `git status` has refreshed the index. */
export async function entryFor(difference: Difference, job: Job): Promise<Line[] | undefined> {
  const parts = {
    objects: await objectSentences(difference, job),
    "the index": indexSentences(difference),
    refs: refSentences(difference),
  };
  const main = [...Object.values(parts).flat(), ...operationSentences(difference)];
  const sentences = [...main, ...fileSentences(difference, main.length === 0)];
  if (sentences.length === 0) return undefined;
  const messages = reflogMessages(difference);
  const changed = Object.entries(parts).flatMap(([name, said]) => (said.length > 0 ? name : []));
  const logged = messages
    .slice(0, MOST_MESSAGES)
    .map((message) => clipped(message, 100))
    .join("; ");
  const title = logged
    ? logged + (messages.length > MOST_MESSAGES ? "; ..." : "")
    : `A change to ${changed.join(", ").replace(/, (?!.*, )/, " and ") || "the git folder"}`;
  return entryLines(title, sentences);
}
