import type { ObjectId } from "../../formats/hash.ts";
import type { Job } from "../job.ts";
import { Integers } from "./integers.ts";
import type { Survey } from "./survey.ts";

/** The stored commits and tags as a graph that can be walked both ways, with shallow commits and grafts applied. */
export class History {
  readonly members: number[] = [];
  private readonly grafts = new Map<number, number[]>();
  /** For each object, a chain of the commits and tags that lead straight to it. 0 ends a chain. */
  private readonly above = { first: new Integers(), next: new Integers(), member: new Integers() };

  private constructor(private readonly survey: Survey) {}

  static async of(survey: Survey, grafts: Map<ObjectId, ObjectId[]>, job: Job): Promise<History> {
    const { links, present } = survey;
    const history = new History(survey);
    for (const [commit, parents] of grafts)
      history.grafts.set(
        links.number(commit),
        parents.map((id) => links.number(id)),
      );
    const { first, next, member } = history.above;
    member.push(0);
    for (let object = 0; object < present.length; object++) {
      if (object % 1024 === 0 && job.isDue) await job.pause("Following commits", object, present.length);
      if (!history.has(object)) continue;
      history.members.push(object);
      for (const below of history.below(object)) {
        next.set(member.length, first.get(below));
        first.set(below, member.length);
        member.push(object);
      }
    }
    return history;
  }

  has(object: number): boolean {
    const type = this.survey.links.typeOf(object);
    return (type === "commit" || type === "tag") && this.survey.present.get(object) === 1;
  }

  /** A commit's parents, or a tag's object. */
  below(object: number): number[] {
    const { links } = this.survey;
    if (!this.has(object)) return [];
    if (links.typeOf(object) === "tag") return [links.linkAt(object, 0)];
    const parents: number[] = [];
    for (let at = 1; at < links.linkCount(object); at++) parents.push(links.linkAt(object, at));
    return this.grafts.get(object) ?? parents;
  }

  /** A number for each commit that is higher than those of its ancestors. */
  async levels(job: Job): Promise<Integers> {
    const { first, next, member } = this.above;
    const levels = new Integers();
    const waiting = new Integers();
    const ready: number[] = [];
    for (const [done, object] of this.members.entries()) {
      waiting.set(object, this.below(object).filter((below) => this.has(below)).length);
      if (waiting.get(object) === 0) ready.push(object);
      if (done % 1024 === 0 && job.isDue) await job.pause("Following commits");
    }
    for (let object = ready.pop(), level = 1; object !== undefined; object = ready.pop(), level++) {
      levels.set(object, level);
      for (let link = first.get(object); link; link = next.get(link)) {
        const child = member.get(link);
        waiting.set(child, waiting.get(child) - 1);
        if (waiting.get(child) === 0) ready.push(child);
      }
      if (level % 1024 === 0 && job.isDue) await job.pause("Following commits");
    }
    return levels;
  }

  /** Marks these objects, and each commit and tag that leads to one. */
  leadingTo(objects: number[], job: Job): Promise<Integers> {
    const { first, next, member } = this.above;
    return flood(objects, job, (object, visit) => {
      for (let link = first.get(object); link; link = next.get(link)) visit(member.get(link));
    });
  }

  /** Marks these objects, and all that they lead to by parents and tags. */
  reachedFrom(objects: number[], job: Job): Promise<Integers> {
    return flood(objects, job, (object, visit) => this.below(object).forEach(visit));
  }
}

async function flood(
  starts: number[],
  job: Job,
  neighbours: (object: number, visit: (next: number) => void) => void,
): Promise<Integers> {
  const marks = new Integers();
  const pending = starts.slice();
  const visit = (object: number) => pending.push(object);
  for (let object = pending.pop(), steps = 0; object !== undefined; object = pending.pop()) {
    if (++steps % 1024 === 0 && job.isDue) await job.pause("Following commits");
    if (marks.get(object)) continue;
    marks.set(object, 1);
    neighbours(object, visit);
  }
  return marks;
}
