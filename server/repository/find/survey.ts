import type { ObjectId } from "../../formats/hash.ts";
import type { GitObject, ObjectType } from "../../formats/object/object.ts";
import { type CommitGraph, commitGraphOf } from "../commit-graph.ts";
import { DamageError, ifSound, orError } from "../errors.ts";
import type { Job } from "../job.ts";
import type { Inventory } from "../objects/inventory.ts";
import type { Pack } from "../objects/pack.ts";
import type { Repository } from "../repository.ts";
import { Integers } from "./integers.ts";
import { type BlobSearch, Links } from "./links.ts";
import { type ObjectVisitor, type PackPlan, planPack, readPack } from "./pack-reader.ts";

const MOST_ERRORS = 10;
/** Room for the objects that are made while the links are kept. */
const SPARE_IDS = 16_384;

/** What a search needs to have read. Nothing but tags and commits can lead to a commit. */
export interface Scope {
  trees: boolean;
  blob: BlobSearch | undefined;
}

/** The objects that are there, with their links read. */
export interface Survey {
  links: Links;
  /** 1 for each commit, tree and tag that is stored. `links` also knows those that are gone. */
  present: Integers;
  /** The first few reasons why objects could not be read. */
  errors: Error[];
}

/** Keeps what has been read of one repository, and reads only what is new. */
export class Surveyor {
  readonly links: Links;
  private readonly plans = new WeakMap<Pack, PackPlan | Error>();
  private readonly looseBlobs = new Set<ObjectId>();
  private readonly malformed = new Map<number, Error>();

  constructor(
    private readonly repository: Repository,
    { packs, looseCount }: Inventory,
  ) {
    const expected = packs.reduce((sum, { idx }) => sum + idx.count, looseCount + SPARE_IDS);
    this.links = new Links(repository.hash, expected);
  }

  async survey(inventory: Inventory, { trees, blob }: Scope, job: Job): Promise<Survey> {
    const { links, repository, malformed } = this;
    const present = new Integers();
    const errors = inventory.errors.slice(0, MOST_ERRORS);
    const report = (error: Error) => errors.length < MOST_ERRORS && errors.push(error);
    const graph = await commitGraphOf(repository, job);
    const visitor: ObjectVisitor = {
      wants: (object, type) => {
        present.set(object, 1);
        if (type === "tree") return trees && (blob ? !blob.searched.get(object) : !links.typeOf(object));
        return !links.typeOf(object) && !(type === "commit" && graph && ifSound(() => this.copyFrom(graph, object)));
      },
      take: (object, read) => {
        if (read instanceof Error) report(read);
        else if (!links.add(object, read, blob)) malformed.set(object, this.faultOf(object, read));
      },
    };
    for (const pack of inventory.packs) {
      const plan = this.plans.get(pack) ?? (await planPack(pack, links, job));
      this.plans.set(pack, plan);
      for (const error of plan instanceof Error ? [plan] : plan.errors) report(error);
      if (!(plan instanceof Error)) await readPack(pack, plan, visitor, job);
    }
    let done = 0;
    for (const { ids } of inventory.loose) {
      for (const id of ids) {
        const error = orError(() => this.readLoose(id, visitor));
        if (error) report(error);
        if (job.isDue) await job.pause("Reading loose objects", done, inventory.looseCount);
        done++;
      }
    }
    this.readLoose(repository.objects.emptyTree, visitor);
    for (const [object, error] of malformed) if (present.get(object)) report(error);
    return { links, present, errors };
  }

  /** By way of the store, which finds an object that has been packed since it was listed. */
  private readLoose(id: ObjectId, visitor: ObjectVisitor): undefined {
    if (this.looseBlobs.has(id)) return;
    const { objects } = this.repository;
    const known = this.links.known(id);
    const type: ObjectType | undefined = (known >= 0 && this.links.typeOf(known)) || objects.header(id)?.type;
    if (type === "blob") this.looseBlobs.add(id);
    if (!type || type === "blob") return;
    const object = this.links.number(id);
    const read = visitor.wants(object, type) && objects.read(id);
    if (read) visitor.take(object, read);
  }

  /** Says whether the commit-graph has the commit. */
  private copyFrom(graph: CommitGraph, commit: number): boolean {
    const position = graph.positionOf(this.links.idOf(commit));
    if (position === undefined) return false;
    const parents = graph.parentsAt(position).map((parent) => graph.idAt(parent));
    this.links.addCommit(commit, graph.treeAt(position), parents, graph.dateAt(position));
    return true;
  }

  private faultOf(object: number, { type }: GitObject): Error {
    const id = this.links.idOf(object);
    const path = ifSound(() => this.repository.objects.locate(id))?.path ?? this.repository.commonDir;
    return new DamageError(path, `holds the ${type} ${id}, which is malformed`);
  }
}
