import { configBoolean } from "../../formats/config.ts";
import type { Refspec } from "../../formats/refs/refspec.ts";

const SECTIONS: Record<string, string> = {
  core: "Settings for git's basic workings.",
  extensions: "Changes to the repository's format. A git that does not know one must leave the repository alone.",
  "remote.*": "Another repository, to fetch from or push to.",
  "branch.*": "Settings for one branch, such as which branch it follows.",
  "submodule.*": "A submodule that has been initialised.",
  user: "Who commits and tags are made as.",
  include: "Reads another config file at this point.",
  "includeif.*": "Reads another config file at this point, if the condition holds.",
  alias: "Short names for commands.",
  options: "The options that the command in progress was started with.",
};

/** By key, with `*` for a subsection. */
const SETTINGS: Record<string, string> = {
  "core.repositoryformatversion":
    "The repository's format: 0 is the original, and with 1 git must know every extension.",
  "core.filemode": "Whether the executable bit of files in the work tree can be trusted.",
  "core.bare": "Whether the repository has no work tree.",
  "core.logallrefupdates": 'Whether changes to HEAD and branches are kept in reflogs; with "always", those to any ref.',
  "core.worktree": "Where the work tree is. A relative path starts at the git folder.",
  "core.ignorecase": "Whether the file system takes names that differ only in case to be the same.",
  "core.symlinks": "Whether symbolic links can be made; if not, they are checked out as small files.",
  "core.precomposeunicode": "Whether git undoes the way macOS splits accented letters in file names.",
  "core.autocrlf":
    'Whether line endings are changed to CRLF on checkout, and back when staged; "input" does only the latter.',
  "core.hookspath": "The folder in which git looks for hooks, in place of hooks/.",
  "core.sparsecheckout": "Whether only the paths in info/sparse-checkout are checked out.",
  "core.sparsecheckoutcone": "Whether the sparse checkout is of whole folders.",
  "core.splitindex": "Whether most of the index is kept in a sharedindex file.",
  "core.untrackedcache": "Whether the index remembers which folders hold untracked files.",
  "core.fsmonitor": "Whether, or through which program, git asks a monitor which files have changed.",
  "core.sharedrepository": "Which other users may read and write the files that git makes here.",
  "core.commitgraph": "Whether git reads the commit-graph.",
  "core.multipackindex": "Whether git reads the multi-pack-index.",
  "extensions.objectformat": "The hash that names objects: sha1, with ids of 40 digits, or sha256, with 64.",
  "extensions.compatobjectformat": "A second hash, by which objects can be named too.",
  "extensions.refstorage":
    'How refs are stored: "files" (refs/ and packed-refs) or "reftable" (tables in reftable/). After "://" may follow the folder that holds them.',
  "extensions.worktreeconfig": "Whether each worktree has settings of its own, in config.worktree.",
  "extensions.relativeworktrees": "Whether a worktree is linked by relative paths.",
  "extensions.partialclone": "The remote that has promised the objects that this partial clone lacks.",
  "extensions.preciousobjects": "Whether git must never delete an object here, as when others borrow from it.",
  "extensions.submodulepathconfig": "Whether submodule.NAME.gitdir says where each submodule's git folder is.",
  "extensions.noop": "Changes nothing. It is for testing.",
  "extensions.noop-v1": "Changes nothing. It is for testing format version 1.",
  "remote.*.url": "Where this remote is.",
  "remote.*.pushurl": "Where pushes to this remote go, in place of its url.",
  "remote.*.fetch": "A refspec: which of the remote's refs are fetched, and under which names they are kept here.",
  "remote.*.push": 'A refspec: which refs "git push" sends, and which of the remote\'s they update.',
  "remote.*.mirror": "Whether a push makes all of the remote's refs the same as those here.",
  "remote.*.promisor": "Whether this remote has promised the objects that are missing here.",
  "remote.*.partialclonefilter": "Which objects a fetch from this remote leaves out.",
  "remote.*.tagopt": "Whether a fetch takes all tags (--tags) or none (--no-tags).",
  "remote.*.prune": "Whether a fetch deletes the refs that are gone from the remote.",
  "branch.*.remote": 'The remote that this branch follows; "." is this repository.',
  "branch.*.merge": 'The upstream branch, by its name on the remote. "git pull" merges it.',
  "branch.*.rebase": 'Whether "git pull" rebases this branch, in place of merging.',
  "branch.*.pushremote": "The remote that this branch is pushed to.",
  "branch.*.description": "What this branch is for.",
  "submodule.*.url": "Where this submodule is cloned from.",
  "submodule.*.active": "Whether commands that go into submodules go into this one.",
  "submodule.*.gitdir": "Where this submodule's git folder is.",
  "submodule.active": "Which submodules the commands that go into submodules go into.",
  "include.path": "A config file that is read at this point. A relative path starts at this file's folder.",
  "includeif.*.path": "A config file that is read at this point, if the section's condition holds.",
  "user.name": "The name that goes into commits, tags and reflogs.",
  "user.email": "The e-mail address that goes into commits, tags and reflogs.",
  "user.signingkey": "The key that commits and tags are signed with.",
  "index.version": "The format of a new index: 2, 3 or 4.",
  "index.sparse": "Whether a folder outside the sparse checkout is one entry of the index.",
  "index.skiphash": "Whether the index is written with zeros in place of its checksum.",
  "gc.auto": "How many loose objects it takes for git to pack them unasked; 0 is never.",
  "gc.pruneexpire": 'How old an unreachable object must be for "git gc" to delete it.',
  "maintenance.auto": "Whether commands tidy the repository after their own work.",
  "pull.rebase": 'Whether "git pull" rebases, in place of merging.',
  "rerere.enabled": "Whether git records how conflicts were resolved, in rr-cache/, to do the same again.",
};

function lookUp(table: Record<string, string>, key: string): string | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}

/** A key with `*` for its subsection. */
export function generalKey(key: string): string {
  return key.replace(/\..*\./s, ".*.");
}

export function sectionMeaning(name: string): string | undefined {
  return lookUp(SECTIONS, name.replace(/\..*/s, ".*"));
}

export function settingMeaning(key: string): string | undefined {
  return lookUp(SETTINGS, generalKey(key));
}

/** The settings that git cannot start without reading as true or false. */
export function isBadBoolean(key: string, value: string | undefined): boolean {
  const isBoolean =
    /^(core\.(bare|filemode|ignorecase|symlinks)|extensions\.(worktreeconfig|preciousobjects|relativeworktrees))$/;
  return isBoolean.test(key) && configBoolean(value) === undefined;
}

export function refspecMeaning(
  { isForced, isNegative, source, destination }: Refspec,
  direction: "fetch" | "push",
): string {
  if (isNegative) return `Leaves out ${source}, even if another refspec matches it.`;
  const star = source.includes("*") ? " The * stands for the same text on both sides." : "";
  const force = isForced ? " The + allows an update that is not a fast-forward." : "";
  if (direction === "fetch")
    return `Fetches the remote's ${source || "HEAD"} ${destination ? `into ${destination} here` : "into FETCH_HEAD only"}.${star}${force}`;
  if (source) return `Pushes ${source} to the remote's ${destination ?? "ref of the same name"}.${star}${force}`;
  return destination
    ? `Deletes the remote's ${destination}.`
    : `Pushes each branch that the remote has under the same name.${force}`;
}
