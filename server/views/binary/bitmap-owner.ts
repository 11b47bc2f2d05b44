import { basename } from "node:path";
import { grouped } from "../../formats/text.ts";
import { DamageError } from "../../repository/errors.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import type { Owner } from "../../repository/objects/bitmap-owner.ts";
import { comment, errorLine } from "../lines.ts";
import type { Line } from "../view.ts";
import { counted } from "../words.ts";

/** For a file that leaves ids to its pack or multi-pack-index: why they are not shown, or that the counts differ. */
export function ownerLines({ path, repository }: BinaryFile, owner: Owner, count: number | undefined): Line[] {
  const { table, fault } = owner;
  const name = basename(owner.tablePath);
  if (fault) return [errorLine(repository, fault)];
  if (!table) return [comment(`It holds no ids. They are in ${name}, which is not beside it.`)];
  if (count === undefined || count === table.count) return [];
  const cause = `covers ${counted(count, "object")}, but ${name} has ${grouped(table.count)}`;
  return [errorLine(repository, new DamageError(path, cause))];
}
