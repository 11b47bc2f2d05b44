import type { SortedIds } from "../../formats/fan-out.ts";
import type { ObjectId } from "../../formats/hash.ts";

/** Why a search would not find the id of a row, as a clause. */
export function whyUnfindable(ids: SortedIds, row: number, id: ObjectId): string | undefined {
  const previous = row > 0 ? ids.idAt(row - 1) : "";
  if (id <= previous) return `is out of order: ${id} comes after ${previous}`;
  // If the first and the last id with each first byte are found, the fan-out table is right.
  const next = row + 1 < ids.count ? ids.idAt(row + 1) : "";
  const isInside = previous.startsWith(id.slice(0, 2)) && next.startsWith(id.slice(0, 2));
  return isInside || ids.positionOf(id) === row ? undefined : `has ${id} where its fan-out table does not lead`;
}
