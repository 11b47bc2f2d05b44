import type { BinaryFormat } from "../../formats/identify.ts";
import { BITMAP_FIELDS } from "./meanings/bitmap.ts";
import { BUNDLE_FIELDS } from "./meanings/bundle.ts";
import { COMMIT_GRAPH_FIELDS } from "./meanings/commit-graph.ts";
import { INDEX_FIELDS } from "./meanings/index.ts";
import { MIDX_FIELDS } from "./meanings/midx.ts";
import { MTIMES_FIELDS } from "./meanings/mtimes.ts";
import { OBJECT_FIELDS } from "./meanings/object.ts";
import { DELTA_FIELDS, IDX_FIELDS, PACK_FIELDS, REV_FIELDS } from "./meanings/pack.ts";
import { REFTABLE_FIELDS } from "./meanings/reftable.ts";
import { SHARED_FIELDS } from "./meanings/shared.ts";

export type MeaningScope = BinaryFormat | "object" | "delta";

/** By the names that the decoders give their fields. */
const FIELDS: Record<MeaningScope, Record<string, string>> = {
  index: INDEX_FIELDS,
  pack: PACK_FIELDS,
  idx: IDX_FIELDS,
  rev: REV_FIELDS,
  mtimes: MTIMES_FIELDS,
  bitmap: BITMAP_FIELDS,
  midx: MIDX_FIELDS,
  "commit-graph": COMMIT_GRAPH_FIELDS,
  bundle: BUNDLE_FIELDS,
  reftable: REFTABLE_FIELDS,
  loose: {},
  object: OBJECT_FIELDS,
  delta: DELTA_FIELDS,
};

export function meaningOf(scope: MeaningScope, field: string): string | undefined {
  return FIELDS[scope][field] ?? SHARED_FIELDS[field];
}
