import { fromBytes } from "../../formats/text.ts";
import type { Job } from "../job.ts";
import { Integers } from "./integers.ts";
import type { BlobSearch } from "./links.ts";
import type { Survey } from "./survey.ts";

/** Placements below this stand for no list of entries. */
const FIRST_LIST = 4;
const UNSEEN = 0;
const OPEN = 1;
export const NOWHERE = 2;
const ITSELF = 3;

/**
 * Where each tree has one object, at any depth. A placement is a number, and two trees have the same one exactly if
 * they have the object under the same paths and modes.
 */
export class Placements {
  /** The trees that have the object as an entry of their own. */
  readonly holders: number[] = [];
  /** Whether a tree that was asked for is missing or unreadable. */
  hasGaps = false;
  private readonly ofTree = new Integers();
  private readonly lists: [name: string, below: number][][] = [];
  private readonly numbers = new Map<string, number>();

  constructor(
    private readonly survey: Survey,
    private readonly target: number,
    private readonly blob: BlobSearch | undefined,
  ) {
    this.ofTree.set(target, ITSELF);
  }

  async placeAll(job: Job): Promise<void> {
    const { links, present } = this.survey;
    const { ofTree } = this;
    let steps = 0;
    for (let root = 0; root < present.length; root++) {
      if (++steps % 256 === 0 && job.isDue) await job.pause("Following trees", root, present.length);
      if (!present.get(root) || ofTree.get(root) !== UNSEEN || links.typeOf(root) !== "tree") continue;
      const pending = [root];
      for (let tree = pending.at(-1); tree !== undefined; tree = pending.at(-1)) {
        if (ofTree.get(tree) === UNSEEN) this.open(tree, pending);
        else if (ofTree.get(pending.pop() ?? tree) === OPEN) ofTree.set(tree, this.close(tree));
        if (++steps % 256 === 0 && job.isDue) await job.pause("Following trees", root, present.length);
      }
    }
  }

  /** After `placeAll`. */
  of(tree: number): number {
    const placement = this.ofTree.get(tree);
    if (placement === UNSEEN) this.hasGaps = true;
    return Math.max(placement, NOWHERE);
  }

  /** At most `limit`. The path of the tree itself is empty. */
  pathsOf(placement: number, limit: number): string[] {
    const paths: string[] = [];
    const pending: [string, number][] = [["", placement]];
    for (let next = pending.pop(); next && paths.length < limit; next = pending.pop()) {
      const [path, below] = next;
      if (below === ITSELF) paths.push(fromBytes(Buffer.from(path, "latin1")));
      for (const [name, deeper] of this.lists[below - FIRST_LIST]?.slice(0, limit).reverse() ?? [])
        pending.push([path ? `${path}/${name}` : name, deeper]);
    }
    return paths;
  }

  private open(tree: number, pending: number[]): void {
    const { links, present } = this.survey;
    this.ofTree.set(tree, OPEN);
    for (let at = links.linkCount(tree) - 1; at >= 0; at--) {
      const subtree = links.subtreeAt(tree, at);
      if (this.ofTree.get(subtree) !== UNSEEN) continue;
      if (present.get(subtree) && links.typeOf(subtree) === "tree") pending.push(subtree);
      else this.hasGaps = true;
    }
  }

  private close(tree: number): number {
    const { links } = this.survey;
    const list: [string, number][] = [];
    let key = "";
    for (const { name, mode } of this.blob?.found.get(tree) ?? []) {
      list.push([name, ITSELF]);
      key += `${name}\0m${mode}\0`;
    }
    let isHolder = list.length > 0;
    for (let at = 0, count = links.linkCount(tree); at < count; at++) {
      const subtree = links.subtreeAt(tree, at);
      const below = this.ofTree.get(subtree);
      if (below <= NOWHERE) continue;
      const name = links.subtreeNameAt(tree, at);
      list.push([name, below]);
      key += `${name}\0${below}\0`;
      isHolder ||= subtree === this.target;
    }
    if (isHolder) this.holders.push(tree);
    if (list.length === 0) return NOWHERE;
    const placement = this.numbers.get(key) ?? this.lists.push(list) - 1 + FIRST_LIST;
    this.numbers.set(key, placement);
    return placement;
  }
}
