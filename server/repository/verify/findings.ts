import type { ObjectId } from "../../formats/hash.ts";
import type { ObjectType } from "../../formats/object/object.ts";
import type { Problem } from "../../formats/problem.ts";
import { FileGoneError, ifSound } from "../errors.ts";
import type { Job } from "../job.ts";
import type { Repository } from "../repository.ts";
import { addFault, type Fault, type Faults, faultOf, MOST_FAULTS, noFaults } from "./faults.ts";
import type { Surveyed } from "./survey.ts";

export type Checked =
  | "loose"
  | "object"
  | "pack"
  | "packed"
  | "index"
  | "rev"
  | "mtimes"
  | "bitmap"
  | "midx"
  | "commit-graph"
  | "reftable"
  | "text"
  | "root";

/** What a check has found so far. */
export class Findings {
  readonly errors = noFaults();
  readonly warnings = noFaults();
  readonly checked = new Map<Checked, number>();
  /** Sentences on what could not be checked. */
  readonly gaps = new Set<string>();
  private readonly seen = new Set<string>();

  /** Two steps may stumble over the same thing. On a line of text, the first fault stands for all. */
  add(fault: Fault, to = this.errors): void {
    const key = `${fault.path} ${to === this.errors} ${fault.line ?? `${fault.offset} ${fault.message}`}`;
    if (this.seen.has(key)) return;
    if (to.count < MOST_FAULTS) this.seen.add(key);
    addFault(to, fault);
  }

  warn(fault: Fault): void {
    this.add(fault, this.warnings);
  }

  addProblems(path: string, problems: Problem[]): void {
    for (const { message, offset } of problems) this.add({ path, message, offset });
  }

  addAll({ kept, count }: Faults, to = this.errors): void {
    for (const fault of kept) this.add(fault, to);
    to.count += count - kept.length;
  }

  addSurveyed({ flaws, warnings }: Surveyed): void {
    this.addAll(flaws);
    this.addAll(warnings, this.warnings);
  }

  count(what: Checked, number = 1): void {
    this.checked.set(what, (this.checked.get(what) ?? 0) + number);
  }

  /** Runs a step, and notes the damage that ends it. */
  async during(path: string, step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (error instanceof FileGoneError) throw error;
      this.add(faultOf(error, path));
    }
  }
}

/** The objects that files are checked against. */
export interface Objects {
  repository: Repository;
  /** Nothing if there is no sound copy. */
  typeOf(id: ObjectId): ObjectType | undefined;
  isPromised(id: ObjectId): boolean;
}

export interface Check {
  findings: Findings;
  job: Job;
  /** Absent for a copy of a file, whose ids need not be those of the repository around it. */
  objects: Objects | undefined;
}

/** Without a look at every object: a header stands for its object, and in a partial clone any may be promised. */
export function objectsOf(repository: Repository): Objects {
  const { isPartial, objects } = repository;
  return {
    repository,
    typeOf: (id) => ifSound(() => objects.header(id))?.type,
    isPromised: (id) => isPartial && !objects.has(id),
  };
}

/** What is wrong with an object that something needs, as a clause that starts with its id. */
export function whyUnfit(objects: Objects, id: ObjectId, wanted?: ObjectType): string | undefined {
  const type = objects.typeOf(id);
  if (type) return wanted && wanted !== type ? `${id}, which is a ${type} and not a ${wanted}` : undefined;
  if (objects.isPromised(id)) return undefined;
  return `${id}, ${objects.repository.objects.has(id) ? "of which there is no sound copy" : "which is missing"}`;
}
