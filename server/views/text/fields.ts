import { isFullId, isNullId } from "../../formats/hash.ts";
import type { Identity } from "../../formats/object/identity.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import { ifSound } from "../../repository/errors.ts";
import { idSpan, refSpan, shortIdSpan } from "../lines.ts";
import { absenceOf } from "../objects/storage.ts";
import type { Span } from "../view.ts";
import { dateOf } from "../words.ts";
import { error, field, type Remark, type TextFile } from "./format.ts";

export function idField({ repository, hash }: TextFile, text: string, meaning: string): Span {
  const isLink = repository && isFullId(text, hash) && !isNullId(text);
  return isLink ? { ...idSpan(text.toLowerCase()), text, meaning } : field(text, meaning, "id");
}

export function refField({ repository }: TextFile, name: string, meaning: string): Span {
  return repository && isValidRefName(name) ? { ...refSpan(name), meaning } : field(name, meaning, "ref");
}

export function timeField(text: string, identity: Identity, meaning: string): Span {
  return field(text, `${dateOf(identity)}. ${meaning}`, "number");
}

/** For an id that keeps nothing alive, so that its object may be gone. */
export function ifPruned({ repository }: TextFile, id: string): Remark {
  if (!repository || isNullId(id) || repository.objects.has(id.toLowerCase())) return undefined;
  return [shortIdSpan(id.toLowerCase()), ' is not here. That is no damage: "git gc" prunes what no ref leads to.'];
}

/** For an id whose object git needs. */
export function ifMissing({ repository }: TextFile, written: string, remedy: string): Remark {
  const id = written.toLowerCase();
  if (!repository || repository.objects.has(id)) return undefined;
  const absence = ifSound(() => absenceOf(repository, id)) ?? "is not in this repository";
  return repository.isPartial ? [shortIdSpan(id), ` ${absence}.`] : error(`names ${id}, which ${absence}. ${remedy}`);
}
