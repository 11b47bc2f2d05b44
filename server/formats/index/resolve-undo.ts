import type { ObjectId } from "../hash.ts";
import { asMode } from "../mode.ts";
import { quotePath } from "../quoting.ts";
import { NUL, type Reader } from "../reader.ts";

/** An entry that a conflict had before it was resolved. */
export interface ResolvedStage {
  path: Buffer;
  stage: number;
  mode: number;
  id: ObjectId;
}

const SIDES = ["the base", "ours", "theirs"];

/** REUC: for each resolved conflict its path, three modes, and an id for each mode that is not 0. */
export function readResolveUndo(reader: Reader): ResolvedStage[] {
  const stages: ResolvedStage[] = [];
  while (reader.remaining > 0) {
    const start = reader.offset;
    const path = reader.bytesUntil(NUL, "Resolved path");
    const afterPath = reader.offset;
    reader.seek(start).heading(2, () => [`Resolved conflict in ${quotePath(path, false)}`]);
    reader.seek(afterPath);
    const modes = SIDES.map((side) => reader.octalUntil(NUL, `Mode of ${side}`, asMode));
    for (const [at, mode] of modes.entries()) {
      if (mode !== 0) stages.push({ path, stage: at + 1, mode, id: reader.objectId(`Object name of ${SIDES[at]}`) });
    }
  }
  return stages;
}
