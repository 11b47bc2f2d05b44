import { isFullId, isNullId, type ObjectId } from "../formats/hash.ts";
import { MODE, typeOfMode } from "../formats/mode.ts";
import type { Commit } from "../formats/object/commit.ts";
import { type ObjectType, objectTypeNamed } from "../formats/object/object.ts";
import { toBytes } from "../formats/text.ts";
import { designedAbsence, IN_SUBMODULE } from "./absence.ts";
import { DamageError, ifSound, NotFoundError } from "./errors.ts";
import type { ResolvedRef } from "./refs/refs.ts";
import type { Repository } from "./repository.ts";
import { graftsOf, replacementOf } from "./rewrites.ts";
import { entryAtPath } from "./trees.ts";

const SHORTEST_ABBREVIATION = 4;
const MOST_CANDIDATES = 10;

export interface Revision {
  id: ObjectId;
  /** Where the revision named a path. */
  path?: string;
}

/**
 * The object that a revision names. Nothing if it does not even start with a known id or ref, since it may then be
 * something else; an error if it does, and the rest leads nowhere.
 */
export function resolveRevision(repository: Repository, text: string): Revision | undefined {
  const staged = /^:(?:([0-3]):)?(.+)$/s.exec(text);
  if (staged) return stagedRevision(repository, staged[2] ?? "", Number(staged[1] ?? 0));
  const [, base = "", log, steps = "", path] =
    /^([^~^:]*?)(?:@\{([^}]*)\})?((?:[~^][^:]*)?)(?::(.*))?$/s.exec(text) ?? [];
  const wanted = /^(~|\^(?!\{)|\^\{commit\})/.test(steps)
    ? "commit"
    : path !== undefined || steps.startsWith("^{tree}")
      ? "tree"
      : undefined;
  let id = log === undefined ? resolveName(repository, base, wanted) : reflogRevision(repository, base, log);
  if (!id) return undefined;
  for (const [step] of steps.matchAll(/\^\{[^}]*\}|[~^]\d*|.+/gs)) id = takeStep(repository, id, step, text);
  if (path === undefined) return { id };
  return { id: followPath(repository, peelTo(repository, id, "tree", text), path, text), path };
}

function absent(repository: Repository, what: string, id: ObjectId, text: string): NotFoundError {
  return new NotFoundError(
    `${text}: the ${what} ${id} ${designedAbsence(repository, id) ?? "is not in this repository"}`,
  );
}

function followPath(repository: Repository, root: ObjectId, path: string, text: string): ObjectId {
  const { objects } = repository;
  let [id, type] = [root, "tree"];
  for (const name of path === "" ? [] : path.replace(/\/$/, "").split("/")) {
    const tree = type === "tree" ? objects.tree(replacementOf(repository, id) ?? id) : undefined;
    if (type === "tree" && !tree && !objects.has(id)) throw absent(repository, "tree", id, text);
    const entry = tree?.find(toBytes(name));
    if (!entry) throw new NotFoundError(`${text}: there is no path "${path}" in ${text.slice(0, -path.length - 1)}`);
    [id, type] = [entry.id, typeOfMode(entry.mode)];
    if (type === "commit" && !objects.has(id)) throw new NotFoundError(`${text}: ${id} ${IN_SUBMODULE}`);
  }
  return id;
}

/** A revision names what it does in git, so its steps go through replacements and grafts. */
function commitAsGitSees(repository: Repository, id: ObjectId): Commit | undefined {
  return repository.objects.commit(replacementOf(repository, id) ?? id);
}

function resolveName(repository: Repository, name: string, wanted: ObjectType | undefined): ObjectId | undefined {
  if (isFullId(name, repository.hash)) return name.toLowerCase();
  const ref = repository.refs.find(name);
  if (ref?.id) return ref.id;
  // `git describe` ends its names in "-g" and an abbreviation.
  const [, described, digits = ""] = /^(.+-g)?([0-9a-f]+)$/i.exec(name) ?? [];
  const id =
    digits.length >= SHORTEST_ABBREVIATION && expand(repository, digits.toLowerCase(), described ? "commit" : wanted);
  if (!id && ref) throw unresolvable(ref);
  return id || undefined;
}

export function unresolvable({ name, chain, leaf, state }: ResolvedRef): Error {
  const last = chain.at(-1);
  if (last?.value.kind === "broken") return new DamageError(last.storage.path, last.value.cause);
  if (last && state === "endless")
    return new DamageError(
      last.storage.path,
      `is in a chain of symbolic refs, from ${name}, that is circular or too long`,
    );
  return new NotFoundError(
    name === "HEAD"
      ? `HEAD points to ${leaf}, which is unborn: it has no commit yet`
      : `${name} is dangling: it points to ${leaf}, which does not exist`,
  );
}

/** As in git, what follows an abbreviation may rule out all candidates but one. */
function expand({ objects }: Repository, prefix: string, wanted: ObjectType | undefined): ObjectId | undefined {
  const candidates = objects.withPrefix(prefix, 1000);
  if (candidates.length < 2) return candidates[0];
  const typeOf = (id: ObjectId) => ifSound(() => objects.header(id)?.type);
  const suitable = candidates.filter((id) => wanted && [wanted, "commit"].includes(typeOf(objects.peel(id)) ?? ""));
  if (suitable.length === 1) return suitable[0];
  const listed = candidates.slice(0, MOST_CANDIDATES).map((id) => `${id} (${typeOf(id) ?? "damaged"})`);
  throw new NotFoundError(
    `${prefix} is ambiguous. It starts these ids: ${listed.join(", ")}${candidates.length > MOST_CANDIDATES ? ", and more" : ""}`,
  );
}

function reflogRevision(repository: Repository, name: string, selector: string): ObjectId | undefined {
  const { refs } = repository;
  const ref = refs.find(name || "HEAD");
  if (!ref) return undefined;
  const text = `${name}@{${selector}}`;
  if (!/^\d+$/.test(selector)) throw new NotFoundError(`${text}: only a number is understood between "@{" and "}"`);
  // With no name, it is the current branch's log that counts, not HEAD's.
  let log = name ? refs.reflog(ref.name) : [];
  if (log.length === 0) log = refs.reflog(ref.leaf);
  const back = Number(selector);
  const id =
    back === 0 && log.length > 0 ? ref.id : back === log.length ? log[0]?.oldId : log[log.length - 1 - back]?.newId;
  if (!id || isNullId(id))
    throw new NotFoundError(`${text}: the reflog of ${name ? ref.name : ref.leaf} has only ${log.length} entries`);
  return id;
}

function takeStep(repository: Repository, id: ObjectId, step: string, text: string): ObjectId {
  if (step === "^{}") return repository.objects.peel(id);
  if (step === "^{object}") return id;
  const type = objectTypeNamed(/^\^\{(.*)\}$/.exec(step)?.[1]);
  if (type) return peelTo(repository, id, type, text);
  if (!/^[~^]\d*$/.test(step)) throw new NotFoundError(`${text}: "${step}" is not understood in a revision`);
  const count = step.length > 1 ? Number(step.slice(1)) : 1;
  let commit = peelTo(repository, id, "commit", text);
  const grafts = graftsOf(repository);
  if (step.startsWith("^")) return count === 0 ? commit : parentOf(repository, grafts, commit, count, text);
  const seen = new Set<ObjectId>();
  while (seen.size < count) {
    if (seen.has(commit))
      throw new NotFoundError(`${text}: the commit ${commit} is its own ancestor, so it is damaged`);
    seen.add(commit);
    commit = parentOf(repository, grafts, commit, 1, text);
  }
  return commit;
}

function parentOf(
  repository: Repository,
  grafts: Map<ObjectId, ObjectId[]>,
  id: ObjectId,
  number: number,
  text: string,
): ObjectId {
  if (repository.shallow.has(id))
    throw new NotFoundError(`${text}: the parents of ${id} are cut off by the shallow clone`);
  const commit = commitAsGitSees(repository, id);
  if (!commit) throw absent(repository, "commit", id, text);
  const parent = (grafts.get(id) ?? commit.parents)[number - 1];
  if (!parent && grafts.has(id) && commit.parents[number - 1])
    throw new NotFoundError(`${text}: that parent of ${id} is cut off by info/grafts`);
  if (!parent)
    throw new NotFoundError(`${text}: the commit ${id} has no parent${number > 1 ? ` number ${number}` : ""}`);
  return parent;
}

function peelTo(repository: Repository, start: ObjectId, wanted: ObjectType, text: string): ObjectId {
  const { objects } = repository;
  const id = wanted === "tag" ? start : objects.peel(start);
  const type = objects.header(id)?.type;
  if (!type) throw absent(repository, "object", id, text);
  const found =
    type === wanted ? id : type === "commit" && wanted === "tree" ? commitAsGitSees(repository, id)?.tree : undefined;
  if (!found) throw new NotFoundError(`${text}: ${id} is a ${type}, and leads to no ${wanted}`);
  return found;
}

/** The index's entries for a path, also when a sparse index holds only a folder above it. */
export function stagedEntries(repository: Repository, path: string): { id: ObjectId; stage: number }[] {
  const { index } = repository;
  if (!index) return [];
  const bytes = toBytes(path);
  const entries = index.entriesFor(bytes);
  const before = index.firstFrom(bytes) - 1;
  if (entries.length > 0 || before < 0) return entries;
  const folder = index.entries.entryAt(before);
  if (folder.mode !== MODE.tree || !bytes.subarray(0, folder.path.length).equals(folder.path)) return [];
  const inner = entryAtPath(repository.objects, folder.id, bytes.subarray(folder.path.length));
  return inner ? [{ id: inner.id, stage: 0 }] : [];
}

function stagedRevision(repository: Repository, path: string, stage: number): Revision {
  const entries = stagedEntries(repository, path);
  const entry = entries.find((candidate) => candidate.stage === stage);
  if (entry) return { id: entry.id, path };
  if (entries.length === 0) throw new NotFoundError(`${path} is not in the index`);
  const others = entries.map((other) => `:${other.stage}:${path}`).join(", ");
  throw new NotFoundError(`${path} is in the index, but not at stage ${stage}. There is ${others}`);
}
