import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { encodeObjectHeader, type GitObject, OBJECT_TYPES, type ObjectType } from "../../formats/object/object.ts";
import { type ContentVisitor, scanContent } from "./content.ts";
import { addFault, type Fault, type Faults, noFaults } from "./faults.ts";
import { IdSet, type IdSetData } from "./id-set.ts";

const REWRITE = "It was written that way, and only rewriting the history that holds it removes it.";

/**
 * What is known of each object of a repository, in memory that threads share. Links are too many to keep, so only
 * what they ask of each object is. A type is one bit.
 */
export interface Survey {
  hash: HashAlgorithm;
  ids: IdSetData;
  /** 0 until a sound copy is met. */
  types: Uint8Array;
  /** The types that other objects take it to have. */
  wanted: Uint8Array;
  /** Commits whose parents do not count: shallow or grafted. */
  cut: Set<ObjectId>;
}

export interface Surveyed {
  flaws: Faults;
  warnings: Faults;
  /** Named by some object, and not in the repository. */
  absent: IdSetData;
}

export function bitOfType(type: ObjectType): number {
  return type === "blob" ? 4 : 1 << OBJECT_TYPES.indexOf(type);
}

export function typeOfBit(bit: number | undefined): ObjectType | undefined {
  return OBJECT_TYPES.find((type) => bitOfType(type) === bit);
}

/** Looks at objects that are known to hash to their ids. Without a survey, only at their form. */
export class Surveyor {
  readonly result: Surveyed;
  private readonly ids: IdSet | undefined;
  private readonly absent: IdSet;

  constructor(
    private readonly hash: HashAlgorithm,
    private readonly survey?: Survey,
  ) {
    this.ids = survey && new IdSet(survey.ids);
    this.absent = IdSet.empty(hash);
    this.result = { flaws: noFaults(), warnings: noFaults(), absent: this.absent.data };
  }

  /** A blob's content is not needed. `path` and `offset` say where the copy is. */
  meet(id: ObjectId, object: GitObject, path: string, offset: number): void {
    const { type, content } = object;
    const { survey, ids } = this;
    const number = ids?.numberOf(id) ?? -1;
    if (survey && number >= 0 && Atomics.exchange(survey.types, number, bitOfType(type))) return;
    if (type === "blob") return;
    const isCut = type === "commit" && survey?.cut.has(id);
    scanContent(object, this.hash, {
      link: isCut ? (bytes, at, wanted) => wanted === "tree" && this.link(bytes, at, wanted) : this.link,
      flaw: (severity, clause, at) => {
        const inside = { id, offset: encodeObjectHeader({ type, size: content.length }).length + at };
        const fault: Fault = { path, offset, message: `the ${type} ${id} ${clause}`, inside, remedy: REWRITE };
        addFault(severity === "error" ? this.result.flaws : this.result.warnings, fault);
      },
    });
  }

  private readonly link: ContentVisitor["link"] = (bytes, at, type) => {
    if (!this.survey || !this.ids) return;
    const number = this.ids.find(bytes, at);
    const bit = bitOfType(type);
    if (number < 0) this.absent.add(bytes, at);
    else if (!((this.survey.wanted[number] ?? 0) & bit)) Atomics.or(this.survey.wanted, number, bit);
  };
}
