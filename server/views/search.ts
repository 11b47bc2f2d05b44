import type { ObjectId } from "../formats/hash.ts";
import { ifSound } from "../repository/errors.ts";
import type { Job } from "../repository/job.ts";
import { FIRST_BYTES } from "../repository/objects/enumeration.ts";
import type { Repository } from "../repository/repository.ts";
import { resolveRevision } from "../repository/revision.ts";
import { escaped } from "./escape.ts";
import { clipped, counted } from "./words.ts";

/** One row of the picker. */
export interface Match {
  kind: "ref" | "object";
  name: string;
  description: string;
  id: ObjectId;
  path?: string;
}

const MOST_REFS = 200;
const MOST_OBJECTS = 100;

/** The refs whose names hold each word of the query, the objects whose ids start with it, and what it names as a revision. */
export async function search(repository: Repository, query: string, job: Job): Promise<Match[]> {
  const { refs, objects } = repository;
  const lowered = query.trim().toLowerCase();
  const words = lowered.split(/\s+/);
  // With more than can be shown, branches matter most, and a name that ends in the query most of all.
  const ranks: [string[], string[], string[]] = [[], [], []];
  const ending = `/${lowered}`;
  let seen = 0;
  for (const { name } of [{ name: "HEAD" }].concat((await refs.store.list(job)).refs)) {
    const folded = name.toLowerCase();
    if (words.every((word) => folded.includes(word))) {
      const rank = ranks[folded.endsWith(ending) ? 0 : name === "HEAD" || name.startsWith("refs/heads/") ? 1 : 2];
      if (rank.length < MOST_REFS) rank.push(name);
    }
    if (++seen % 1024 === 0 && job.isDue) await job.pause();
  }
  const matches: Match[] = [];
  for (const name of ranks.flat().slice(0, MOST_REFS)) {
    const { id } = refs.resolve(name);
    if (id)
      matches.push({
        kind: "ref",
        name: escaped(name),
        description: `${id.slice(0, 7)} ${summaryOf(repository, id)}`,
        id,
      });
    if (job.isDue) await job.pause();
  }
  const ids: ObjectId[] = [];
  const prefixes = !/^[0-9a-f]*$/.test(lowered)
    ? []
    : lowered.length >= 2
      ? [lowered]
      : FIRST_BYTES.filter((byte) => byte.startsWith(lowered));
  for (const prefix of prefixes) {
    if (ids.length < MOST_OBJECTS)
      ids.push(...objects.withPrefix(prefix, MOST_OBJECTS - ids.length, { lookAgain: false }));
  }
  for (const id of ids) matches.push({ kind: "object", name: id, description: summaryOf(repository, id), id });
  const revision = /[~^:@]/.test(query) ? revisionOrNothing(repository, query.trim()) : undefined;
  return revision
    ? [{ kind: "object", name: query.trim(), description: summaryOf(repository, revision.id), ...revision }, ...matches]
    : matches;
}

/** Half-typed revisions are the rule here, so one that leads nowhere is no error. */
function revisionOrNothing(repository: Repository, text: string): ReturnType<typeof resolveRevision> {
  try {
    return resolveRevision(repository, text);
  } catch {
    return undefined;
  }
}

export function summaryOf({ objects }: Repository, id: ObjectId): string {
  const header = ifSound(() => objects.header(id));
  if (!header) return "missing or damaged";
  const message = header.type === "commit" ? ifSound(() => objects.commit(id))?.message : undefined;
  const subject = message?.toString("utf8", 0, 400).trimStart().split("\n", 1)[0];
  return subject ? `commit: ${escaped(clipped(subject, 100))}` : `${header.type}, ${counted(header.size, "byte")}`;
}
