import type { ObjectId } from "../../formats/hash.ts";
import { Job } from "../job.ts";
import { finish, type Steps } from "./steps.ts";
import type { StoredRef, TargetsOf } from "./store.ts";

/** A caller waits until a reading has taken both this long and this many steps, so few refs are always read whole. */
const BUDGET = { ms: 15, steps: 400 };

/** One version of a folder of loose refs, or of a `packed-refs` that lacks peeled values. */
export interface RefGroup {
  path: string;
  names: string[];
}

interface GroupTargets {
  /** The group's `names`, which tell its version. */
  names: string[];
  byId: Map<ObjectId, string[]>;
  /** These may lead elsewhere without changing, so they are candidates for every id. */
  symbolic: string[];
}

/** Which refs lead to which ids, where only reading every ref can tell. */
export class RefTargets {
  private readonly byPath = new Map<string, GroupTargets>();
  private isReading = false;

  constructor(
    private readonly groups: () => Steps<RefGroup[]>,
    private readonly read: (name: string) => StoredRef | undefined,
  ) {}

  /** Reads what has changed, and says whether that fitted the budget. The rest is read in the background. */
  update(targetsOf: TargetsOf): boolean {
    if (this.isReading) return false;
    const steps = this.readChanged(targetsOf);
    const deadline = performance.now() + BUDGET.ms;
    for (let taken = 0; taken < BUDGET.steps || performance.now() < deadline; taken++) {
      if (steps.next().done) return true;
    }
    this.isReading = true;
    setImmediate(() => void finish(steps, new Job()).finally(() => (this.isReading = false)));
    return false;
  }

  /** The names that led to an id when they were last read. */
  *namesFor(id: ObjectId): Generator<string> {
    for (const { symbolic } of this.byPath.values()) if (symbolic.length > 0) yield* symbolic;
    for (const { byId } of this.byPath.values()) {
      const names = byId.get(id);
      if (names) yield* names;
    }
  }

  private *readChanged(targetsOf: TargetsOf): Steps<void> {
    const groups = yield* this.groups();
    for (const { path, names } of groups) {
      if (this.byPath.get(path)?.names === names) continue;
      const targets: GroupTargets = { names, byId: new Map(), symbolic: [] };
      // Until it is whole, the last version knows more.
      if (!this.byPath.has(path)) this.byPath.set(path, { ...targets, names: [] });
      for (const name of names) {
        const ref = this.read(name);
        if (ref?.value.kind === "symbolic") targets.symbolic.push(name);
        else if (ref)
          for (const id of targetsOf(ref)) if (!targets.byId.get(id)?.push(name)) targets.byId.set(id, [name]);
        yield;
      }
      this.byPath.set(path, targets);
    }
    if (this.byPath.size === groups.length) return;
    const paths = new Set(groups.map(({ path }) => path));
    for (const path of this.byPath.keys()) if (!paths.has(path)) this.byPath.delete(path);
  }
}
