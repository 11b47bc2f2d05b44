import type { ObjectId } from "../../formats/hash.ts";
import type { GitObject, ObjectType } from "../../formats/object/object.ts";
import { ifSound } from "../errors.ts";
import { readText } from "../files.ts";
import type { Job } from "../job.ts";
import { type Root, rootsOf } from "../roots.ts";
import { scanContent } from "./content.ts";
import type { Fault } from "./faults.ts";
import { type Findings, whyUnfit } from "./findings.ts";
import { IdSet } from "./id-set.ts";
import { faultOfIndexRoot } from "./index.ts";
import type { CheckedObjects } from "./objects.ts";

const FETCH = 'Another clone can supply it: copy its packs here, or run "git fetch --refetch".';
const RESET = '"git fetch" may bring it back; or find a sound commit with "git reflog", and run "git update-ref".';
const EXPIRE = '"git reflog expire --stale-fix --all" drops such entries.';

/** Checks each root. Objects are read again only if some link is known to be broken, to tell whether it matters. */
export async function checkReachable(objects: CheckedObjects, findings: Findings, job: Job): Promise<void> {
  const walk = objects.isClosed ? undefined : new Walk(objects, findings);
  for await (const root of rootsOf(objects.repository, job)) {
    findings.count("root");
    const fault = faultOfRoot(root, objects);
    if (fault) findings.add(fault);
    else await walk?.from(root, job);
  }
}

function nameOf(root: Root): string {
  return root.kind === "ref" ? root.name : root.kind === "reflog" ? `${root.name}@{${root.age}}` : "the index";
}

function faultOfRoot(root: Root, objects: CheckedObjects): Fault | undefined {
  if (root.kind !== "ref" && root.kind !== "reflog") return faultOfIndexRoot(root, objects);
  const isBranch = root.kind === "ref" && (root.name === "HEAD" || root.name.startsWith("refs/heads/"));
  const why = whyUnfit(objects, root.id, isBranch ? "commit" : undefined);
  if (!why) return undefined;
  const message = `${nameOf(root)} names ${why}`;
  if (root.kind === "reflog") {
    const { refs, refFormat } = root.worktree;
    const path = refs.store.sourcesOf(root.name).at(-1) ?? "";
    const lines = refFormat === "files" ? ifSound(() => readText(path))?.split("\n") : undefined;
    const line = lines?.findIndex((text) => text.includes(root.id));
    return { path, offset: undefined, line: line === -1 ? undefined : line, message, remedy: EXPIRE };
  }
  const { storage } = root;
  const place =
    storage.kind === "table"
      ? { offset: storage.offset }
      : { offset: undefined, line: storage.kind === "packed" ? storage.line : 0 };
  return { path: storage.path, ...place, message, remedy: RESET };
}

class Walk {
  /** By the type that was asked of them, so that a second link that asks another is checked too. */
  private readonly seen: Record<ObjectType, IdSet>;
  private done = 0;

  constructor(
    private readonly objects: CheckedObjects,
    private readonly findings: Findings,
  ) {
    const set = () => IdSet.empty(objects.repository.hash);
    this.seen = { commit: set(), tree: set(), blob: set(), tag: set() };
  }

  async from(root: Root, job: Job): Promise<void> {
    const { repository, grafts, typeOf } = this.objects;
    const rootType = typeOf(root.id);
    if (!rootType || rootType === "blob" || !this.seen[rootType].add(Buffer.from(root.id, "hex"))) return;
    const pending = [root.id];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const id = next;
      const object = ifSound(() => repository.objects.read(id));
      if (!object) continue;
      const follow = (bytes: Buffer, at: number, type: ObjectType) => {
        if (!this.seen[type].add(bytes, at)) return;
        const target = bytes.toString("hex", at, at + repository.hash.size);
        const why = whyUnfit(this.objects, target, type);
        if (why) this.report(root, id, object, why, bytes === object.content ? at : object.content.indexOf(target));
        else if (type !== "blob" && typeOf(target)) pending.push(target);
      };
      const parents = object.type === "commit" ? grafts.get(id) : undefined;
      scanContent(object, repository.hash, {
        link: parents ? (bytes, at, type) => type === "tree" && follow(bytes, at, type) : follow,
      });
      for (const parent of parents ?? []) follow(Buffer.from(parent, "hex"), 0, "commit");
      this.done++;
      if (job.isDue) await job.pause("Following links", this.done, 0);
    }
  }

  private report(root: Root, id: ObjectId, { type, content }: GitObject, why: string, at: number): void {
    const copy = ifSound(() => this.objects.repository.objects.locate(id));
    this.findings.add({
      path: copy?.path ?? "",
      offset: copy?.kind === "packed" ? copy.offset : 0,
      inside: { id, offset: `${type} ${content.length}\0`.length + Math.max(at, 0) },
      message: `the ${type} ${id}, reached from ${nameOf(root)}, names ${why}`,
      remedy: FETCH,
    });
  }
}
