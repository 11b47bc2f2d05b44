import type { ObjectId } from "../../formats/hash.ts";
import { expansionsOf, isRootRefName, isValidRefName } from "../../formats/refs/name.ts";
import type { ReflogEntry } from "../../formats/refs/reflog.ts";
import { compareNames } from "../../formats/text.ts";
import { ifSound } from "../errors.ts";
import type { Job } from "../job.ts";
import type { ObjectStore } from "../objects/store.ts";
import type { Candidates, RefStore, StoredRef } from "./store.ts";

/** Git reads this many refs of a symbolic chain, and then gives up. */
const LONGEST_CHAIN = 5;

export interface ResolvedRef {
  name: string;
  /** The ref itself, then each that a symbolic ref leads to. Empty if there is no such ref. */
  chain: StoredRef[];
  /** The last name reached, whether or not it exists. */
  leaf: string;
  state: "direct" | "absent" | "broken" | "endless";
  id?: ObjectId;
}

/** What refs mean, whichever store holds them. */
export class Refs {
  constructor(
    readonly store: RefStore,
    private readonly objects: ObjectStore,
  ) {}

  read(name: string): StoredRef | undefined {
    return isValidRefName(name) ? this.store.read(name) : undefined;
  }

  /** Follows a full name to its id. `first` saves reading a ref that is at hand. */
  resolve(name: string, first = this.read(name)): ResolvedRef {
    const chain: StoredRef[] = [];
    let leaf = name;
    for (let ref = first; ref; ref = this.read(leaf)) {
      chain.push(ref);
      if (ref.value.kind === "direct") return { name, chain, leaf, state: "direct", id: ref.value.id };
      if (ref.value.kind === "broken") return { name, chain, leaf, state: "broken" };
      if (chain.length === LONGEST_CHAIN) return { name, chain, leaf, state: "endless" };
      leaf = ref.value.target;
    }
    return { name, chain, leaf, state: "absent" };
  }

  /** A name as a person would type it. One that leads to an id wins over one that exists but leads nowhere. */
  find(shortName: string): ResolvedRef | undefined {
    let unresolved: ResolvedRef | undefined;
    for (const name of expansionsOf(shortName === "@" ? "HEAD" : shortName)) {
      const ref = this.resolve(name);
      if (ref.id) return ref;
      // `config` and `index` are files of the git folder too, but not broken refs.
      if (ref.chain.length > 0 && (name.startsWith("refs/") || isRootRefName(name))) unresolved ??= ref;
    }
    return unresolved;
  }

  /** The object behind any tags that the ref names. */
  peeled({ chain, id }: ResolvedRef): ObjectId | undefined {
    const value = chain.at(-1)?.value;
    return (value?.kind === "direct" && value.peeled) || (id && ifSound(() => this.objects.peel(id)));
  }

  damage(name: string): Error[] {
    return (isValidRefName(name) && this.store.damage?.(name)) || [];
  }

  reflog(name: string): ReflogEntry[] {
    return isValidRefName(name) ? this.store.reflog(name) : [];
  }

  /** The refs under `refs/` that name an object, directly or through a tag. */
  async pointingAt(id: ObjectId, job: Job): Promise<{ names: string[]; gap: Candidates["gap"] }> {
    const { refs, gap } = await this.store.candidatesFor(id, job, (ref) => this.targetsOf(ref));
    const names: string[] = [];
    for (const stored of refs) {
      const { name, value } = stored;
      if ((value.kind === "direct" && value.id === id) || this.targetsOf(stored).includes(id)) names.push(name);
      if (job.isDue) await job.pause();
    }
    return { names: names.sort(compareNames), gap };
  }

  private targetsOf(stored: StoredRef): ObjectId[] {
    const ref = this.resolve(stored.name, stored);
    // Only a tag's ref is worth opening an object for: git lets a branch name nothing but a commit.
    const peeled = stored.name.startsWith("refs/heads/") ? ref.id : this.peeled(ref);
    return (peeled === ref.id ? [ref.id] : [ref.id, peeled]).filter((target) => target !== undefined);
  }
}
