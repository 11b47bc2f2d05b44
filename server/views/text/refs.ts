import { basename, join } from "node:path";
import { isFullId } from "../../formats/hash.ts";
import { parseFetchHeadLine } from "../../formats/refs/fetch-head.ts";
import { parseLooseRef } from "../../formats/refs/loose.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import { DamageError } from "../../repository/errors.ts";
import { isFile } from "../../repository/files.ts";
import { unresolvable } from "../../repository/revision.ts";
import { refSpan } from "../lines.ts";
import { idField, ifMissing, ifPruned, refField } from "./fields.ts";
import {
  type Annotation,
  error,
  field,
  malformed,
  type Remark,
  scanned,
  type TextFile,
  type TextFormat,
  warning,
} from "./format.ts";

export const MEND_REF =
  '"git fetch" may bring the object back; or find a sound one with "git reflog", and set the ref with "git update-ref".';
const SYMBOLIC = "A symbolic ref: it holds the name of another ref, in place of an object id.";
const STUB =
  "A stub, which lets older versions of git see that this is a repository. No ref may have this name: the real HEAD is in";

function whereItLeads({ repository, path }: TextFile, target: string): Remark {
  if (!repository) return undefined;
  const ref = repository.refs.resolve(target);
  if (ref.id) return undefined;
  const fault = unresolvable(ref);
  if (fault instanceof DamageError)
    return error(`leads to ${fault.path}, which ${fault.cause}. "git symbolic-ref" points it elsewhere.`);
  const isHead = path === join(repository.refDirs.gitDir, "HEAD");
  return [
    refSpan(ref.leaf),
    isHead ? " is unborn: it has no commit yet." : " does not exist, so this ref is dangling.",
  ];
}

function symbolicRef(file: TextFile, text: string, target: string): Annotation {
  const start = text.indexOf(target, 4);
  const around = (name: Annotation["pieces"][number]) => [
    field("ref:", SYMBOLIC, "keyword"),
    text.slice(4, start),
    name,
    text.slice(start + target.length),
  ];
  const { refFormat, refLocation } = file.repository?.format ?? {};
  if (target === "refs/heads/.invalid" && (refFormat === "reftable" || refLocation !== undefined)) {
    const stub = `${STUB} ${refLocation === undefined ? "the tables of reftable/" : "the folder that extensions.refStorage names"}.`;
    return {
      pieces: around({ ...refSpan("HEAD"), text: target, meaning: stub }),
      remarks: () => [[stub], ["Follow ", refSpan("HEAD"), " to see it."]],
    };
  }
  if (!isValidRefName(target))
    return malformed(
      file,
      text,
      0,
      error('points to a name that no ref may have. Write "ref: refs/heads/BRANCH" here.'),
    );
  return {
    pieces: around(refField(file, target, "The ref that this one stands for.")),
    remarks: () => [[SYMBOLIC], whereItLeads(file, target)],
  };
}

/** `mayBePruned` is for the refs beside HEAD, which do not keep their objects alive. */
function looseRef(meaning: string, mayBePruned: boolean): TextFormat {
  return {
    open: (file) => (text, number) => {
      if (number > 0) return { pieces: scanned(file, text, "Git reads only the first line of a ref.") };
      const value = parseLooseRef(text, file.hash);
      if (value?.kind === "symbolic") return symbolicRef(file, text, value.target);
      if (!value) {
        const remedy =
          basename(file.path) === "HEAD"
            ? 'Write "ref: refs/heads/BRANCH" here; logs/HEAD says where it last was.'
            : 'Remove the file, and set the ref with "git update-ref"; its reflog under logs/ has its last value.';
        return malformed(
          file,
          text,
          0,
          error(`holds neither an id nor "ref: " and a name, so the ref is broken. ${remedy}`),
        );
      }
      const { id } = value;
      return {
        pieces: [idField(file, text.slice(0, id.length), meaning), text.slice(id.length)],
        remarks: () => [[meaning], mayBePruned ? ifPruned(file, id) : ifMissing(file, id, MEND_REF)],
      };
    },
  };
}

export const HEAD = looseRef("The commit that is checked out. HEAD is detached: a new commit moves no branch.", false);
export const LOOSE_REF = looseRef("The id of the object that this ref names.", false);
export const ROOT_REF = looseRef(
  "The id of the object that git noted here. This does not keep the object alive.",
  true,
);

const FETCHED = {
  Id: "What the ref named on the remote.",
  Marker: '"not-for-merge" means that "git pull" leaves it alone; it merges the lines with no marker.',
  Source: "Which ref was fetched, and from where.",
};

export const FETCH_HEAD: TextFormat = {
  columns: FETCHED,
  open: (file) => (text, number) => {
    const fetched = parseFetchHeadLine(text, file.hash);
    if (file.text === "") return { pieces: [] };
    if (!fetched)
      return malformed(
        file,
        text,
        number,
        warning('is not an id, a marker and a source. "git fetch" writes the file anew.'),
      );
    const { id, marker, description } = fetched;
    return {
      pieces: [
        idField(file, text.slice(0, id.length), `${FETCHED.Id} "git pull" ${marker ? "does not merge" : "merges"} it.`),
        "\t",
        field(marker, FETCHED.Marker, "keyword"),
        "\t",
        field(description, FETCHED.Source),
      ].filter((piece) => typeof piece === "string" || piece.text),
      remarks: () => [ifPruned(file, id)],
    };
  },
};

function idList(
  name: string,
  meaning: string,
  remedy: string,
  check: (file: TextFile, id: string) => Remark,
): TextFormat {
  return {
    columns: { [name]: meaning },
    open: (file) => (text, number) =>
      isFullId(text, file.hash) || file.text === ""
        ? { pieces: [idField(file, text, meaning)], remarks: () => [check(file, text)] }
        : malformed(file, text, number, error(`is not an object id, so git refuses the file. ${remedy}`)),
  };
}

const ABORT = '"git merge --abort" gives the merge up.';

export const MERGE_HEAD = idList(
  "Commit",
  "A commit that is being merged in. It becomes a parent of the merge commit, after HEAD.",
  ABORT,
  (file, id) => ifMissing(file, id, ABORT),
);

export const SHALLOW = idList(
  "Commit",
  'A commit whose parents the shallow clone left out. Git treats it as having none; "git fetch --unshallow" gets them.',
  'Remove the line; "git fsck" then says whether a parent is missing.',
  ifPruned,
);

/** `id`, a separator and a ref's name, as they were when the file was written. */
function refList(separator: string, columns: { Id: string; Ref: string }, isOwn: boolean): TextFormat {
  return {
    columns,
    open: (file) => (text) => {
      const width = file.hash.size * 2;
      const id = text.slice(0, width);
      if (!isFullId(id, file.hash) || text[width] !== separator) return { pieces: scanned(file, text) };
      const name = text.slice(width + 1).replace(/\^\{\}$/, "");
      const suffix = text.slice(width + 1 + name.length);
      const isStale = () => {
        const { repository } = file;
        return isOwn && !suffix && repository && repository.refs.resolve(name).id !== id.toLowerCase();
      };
      return {
        pieces: [
          idField(file, id, columns.Id),
          separator,
          isOwn ? refField(file, name, columns.Ref) : field(name, columns.Ref, "ref"),
          ...(suffix
            ? [field(suffix, "This line gives the object behind the annotated tag above it.", "keyword")]
            : []),
        ],
        remarks: () => [
          isStale() ? ['The ref has changed since. "git update-server-info" writes this file anew.'] : undefined,
        ],
      };
    },
  };
}

export const INFO_REFS = refList(
  "\t",
  {
    Id: "The object that the ref named when this file was written.",
    Ref: "A ref on offer. With ^{} after it, the id is that of the object behind the annotated tag.",
  },
  true,
);

export const PROMISOR = refList(
  " ",
  {
    Id: "An object that was asked for when this pack was fetched.",
    Ref: "The remote's name for it. Git does not read this back.",
  },
  false,
);

/** Whether a loose ref overrides the packed one of this name. */
export function isShadowed({ repository }: TextFile, name: string): boolean {
  return repository !== undefined && isFile(join(repository.refDirs.commonDir, name));
}
