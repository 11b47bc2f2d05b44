import { join } from "node:path";
import { parseConfig } from "../formats/config.ts";
import type { ObjectId } from "../formats/hash.ts";
import { MODE, typeOfMode } from "../formats/mode.ts";
import { fromBytes, toBytes } from "../formats/text.ts";
import { pathWithin } from "./discovery.ts";
import { ifSound } from "./errors.ts";
import { isFolder } from "./files.ts";
import { ObjectStore } from "./objects/store.ts";
import type { Repository } from "./repository.ts";
import { graftsOf } from "./rewrites.ts";
import { entryAtPath } from "./trees.ts";

/** How many shallow commits, grafts and submodules are looked at. */
const MOST_ASKED = 1000;

export const IN_SUBMODULE = "is a submodule's commit, so it is stored in the submodule's own repository";

/** Why an object is absent by design, as a clause that follows its id. Nothing if no such reason is known. */
export function designedAbsence(repository: Repository, id: ObjectId): string | undefined {
  const isParentOfAny = (commits: Iterable<ObjectId>) =>
    [...commits]
      .slice(0, MOST_ASKED)
      .some((commit) => commit && ifSound(() => repository.objects.commit(commit))?.parents.includes(id));
  if (isParentOfAny(repository.shallow)) return "is cut off by the shallow clone";
  if (isParentOfAny(graftsOf(repository).keys())) return "is cut off by info/grafts";
  const store = submoduleHolding(repository, id);
  if (store) return `${IN_SUBMODULE}, ${store}`;
  if (ifSound(() => isStagedGitlink(repository, id)) || ifSound(() => isGitlinkOfHead(repository, id)))
    return IN_SUBMODULE;
  return repository.isPartial
    ? "is not here. In this partial clone, missing objects are promised by the remote, and git fetches one when it needs it"
    : undefined;
}

/** The git folder of an initialised submodule that has this commit. */
function submoduleHolding({ config, gitDir, hash }: Repository, id: ObjectId): string | undefined {
  const modules = join(gitDir, "modules");
  const names = new Set(config.entries.flatMap(({ key }) => /^submodule\.(.+)\.url$/s.exec(key)?.[1] ?? []));
  return [...names]
    .slice(0, MOST_ASKED)
    .map((name) => join(modules, name))
    .filter((folder) => pathWithin(modules, folder) && isFolder(folder))
    .find((folder) => ifSound(() => new ObjectStore(join(folder, "objects"), hash).header(id))?.type === "commit");
}

function isStagedGitlink({ index }: Repository, id: ObjectId): boolean {
  const position = index?.entries.positionOfId(id);
  return position !== undefined && index?.entries.entryAt(position).mode === MODE.gitlink;
}

/** `.gitmodules` says where to look, which spares a walk of the whole tree. */
function isGitlinkOfHead({ objects, refs }: Repository, id: ObjectId): boolean {
  const head = refs.resolve("HEAD").id;
  const tree = head && objects.commit(head)?.tree;
  const file = tree && entryAtPath(objects, tree, toBytes(".gitmodules"));
  const blob = file && objects.read(file.id);
  if (!tree || !blob) return false;
  return parseConfig(fromBytes(blob.content))
    .entries.filter(({ key }) => /^submodule\..+\.path$/s.test(key))
    .slice(0, MOST_ASKED)
    .some(({ value = "" }) => {
      const entry = entryAtPath(objects, tree, toBytes(value));
      return entry?.id === id && typeOfMode(entry.mode) === "commit";
    });
}
