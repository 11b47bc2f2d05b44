import type { BinaryFormat } from "../../formats/identify.ts";
import { INDEX_FIELDS } from "./meanings/index.ts";
import { OBJECT_FIELDS } from "./meanings/object.ts";
import { DELTA_FIELDS, IDX_FIELDS, PACK_FIELDS, REV_FIELDS } from "./meanings/pack.ts";
import { SHARED_FIELDS } from "./meanings/shared.ts";

export type MeaningScope = BinaryFormat | "object" | "delta";

/** By the names that the decoders give their fields. */
const FIELDS: Record<MeaningScope, Record<string, string>> = {
  index: INDEX_FIELDS,
  pack: PACK_FIELDS,
  idx: IDX_FIELDS,
  rev: REV_FIELDS,
  loose: {},
  object: OBJECT_FIELDS,
  delta: DELTA_FIELDS,
};

export function meaningOf(scope: MeaningScope, field: string): string | undefined {
  return FIELDS[scope][field] ?? SHARED_FIELDS[field];
}
