import { join } from "node:path";
import { DamageError } from "../repository/errors.ts";
import type { Job } from "../repository/job.ts";
import type { ResolvedRef } from "../repository/refs/refs.ts";
import type { Repository } from "../repository/repository.ts";
import { unresolvable } from "../repository/revision.ts";
import type { Address } from "./address.ts";
import { comment, errorLine, idSpan, line, refSpan } from "./lines.ts";
import { absenceOf } from "./objects/storage.ts";
import { type Line, pagedEntries, type View } from "./view.ts";
import { counted } from "./words.ts";

export async function allRefsView(address: Address, repository: Repository, job: Job): Promise<View> {
  const { refs, errors, sources } = await repository.refs.store.list(job);
  return {
    address,
    repository,
    title: "Refs",
    fileName: "refs.gitfiles",
    forms: ["listing"],
    command: "git show-ref --head --dereference",
    sources: [join(repository.refDirs.gitDir, "HEAD"), ...sources],
    intro: [
      comment(
        `HEAD and ${counted(refs.length, "ref")}. A ref is a name for an object: a branch, a tag, or a remote's branch.`,
      ),
      comment("Columns: object id, ref. A line that ends in ^{} gives the object behind the annotated tag above it."),
      ...errors.map((error) => errorLine(repository, error)),
    ],
    body: pagedEntries(refs.length + 1, async (from, to, pageJob) => {
      const lines: Line[] = [];
      for (let position = from; position < to; position++) {
        const ref = repository.refs.resolve(refs[position - 1]?.name ?? "HEAD");
        // A ref may have gone since it was listed.
        if (position === 0 || ref.chain.length > 0) lines.push(...refLines(repository, ref));
        if (pageJob.isDue) await pageJob.pause();
      }
      return lines;
    }),
  };
}

/** A problem, if git needs the ref's object and it is not there. `ORIG_HEAD` and the like may name a pruned one. */
export function missingObjectLines(repository: Repository, { id, name, chain }: ResolvedRef): Line[] {
  const isNeeded = !repository.isPartial && /(^|\/)(HEAD$|refs\/)/.test(name);
  if (!id || !isNeeded || repository.objects.has(id)) return [];
  const cause = `${name} names ${id}, which ${absenceOf(repository, id)}`;
  return [errorLine(repository, new DamageError(chain.at(-1)?.storage.path ?? name, cause))];
}

function refLines(repository: Repository, ref: ResolvedRef): Line[] {
  const { id, name } = ref;
  if (!id) {
    const error = unresolvable(ref);
    return [error instanceof DamageError ? errorLine(repository, error) : comment(`${error.message}.`)];
  }
  const missing = missingObjectLines(repository, ref);
  if (missing.length > 0) return missing;
  if (!repository.objects.has(id))
    return [line(idSpan(id), " ", refSpan(name)), comment(`Its object ${absenceOf(repository, id)}.`)];
  const peeled = repository.refs.peeled(ref);
  const direct = line(idSpan(id), " ", refSpan(name));
  return peeled && peeled !== id ? [direct, line(idSpan(peeled), " ", refSpan(name), "^{}")] : [direct];
}
