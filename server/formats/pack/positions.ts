import type { ObjectId } from "../hash.ts";
import type { Shown } from "../recording.ts";

/** The id that a position or a bit stands for, if the file that says so is at hand. */
export type IdAt = (position: number) => ObjectId | undefined;

export const NO_IDS: IdAt = () => undefined;

export function asPosition(idAt: IdAt): (position: number) => Shown {
  return (position) => {
    const id = idAt(position);
    return id ? { text: `${position} (${id})`, link: { kind: "object", id } } : String(position);
  };
}

/** A value in a table that has a row for each object, with the object that it is for. */
export function forObject(text: string, id: ObjectId | undefined): Shown {
  return id ? { text: `${text} for ${id.slice(0, 12)}`, link: { kind: "object", id } } : text;
}
