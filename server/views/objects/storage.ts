import { basename, dirname } from "node:path";
import type { ObjectId } from "../../formats/hash.ts";
import { designedAbsence } from "../../repository/absence.ts";
import { pathWithin } from "../../repository/discovery.ts";
import { ifSound } from "../../repository/errors.ts";
import type { Location } from "../../repository/objects/stored.ts";
import type { Repository } from "../../repository/repository.ts";
import { byteTarget, fileTarget, link, type Piece } from "../lines.ts";
import type { Action } from "../view.ts";

/** Where an object is stored, as a sentence. */
export function storageSentence(repository: Repository | undefined, location: Location): Piece[] {
  if (location.kind === "built-in") return ["Not stored: git knows the empty tree by heart."];
  const { path } = location;
  const folder = dirname(dirname(path));
  const isBorrowed = repository?.objects.folders().some((known, at) => at > 0 && known.path === folder);
  const alternate: Piece[] = isBorrowed ? [", in the alternate ", { text: folder, kind: "path" }] : [];
  if (location.kind === "loose") {
    const text = pathWithin(dirname(folder), path) ?? path;
    return ["Stored loose, in ", { text, kind: "path", target: byteTarget(repository, path, 0) }, ...alternate, "."];
  }
  const depth = ifSound(() => location.depth);
  return [
    "Stored in ",
    { text: basename(path), kind: "path", target: fileTarget(repository, path, location.offset) },
    " at ",
    link(`offset ${location.offset}`, byteTarget(repository, path, location.offset)),
    depth === undefined ? "" : depth === 0 ? ", whole (delta depth 0)" : `, as a delta (delta depth ${depth})`,
    ...alternate,
    ".",
  ];
}

export function storageAction(repository: Repository | undefined, location: Location): Action {
  if (location.kind === "built-in") return { title: "Not stored" };
  return location.kind === "loose"
    ? { title: "Show the bytes of its loose file", target: byteTarget(repository, location.path, 0) }
    : { title: "Show its bytes in the pack", target: byteTarget(repository, location.path, location.offset) };
}

/** Why an object may be absent, as a clause that follows its id. */
export function absenceOf(repository: Repository, id: ObjectId): string {
  const designed = designedAbsence(repository, id);
  if (designed) return designed;
  const [packError] = repository.objects.packErrors();
  return packError
    ? `was not found, but a pack cannot be searched: ${packError.message}`
    : "is not in this repository: no such object";
}
