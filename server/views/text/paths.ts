import { dirname, join, resolve } from "node:path";
import { isFullId } from "../../formats/hash.ts";
import { realPath } from "../../repository/discovery.ts";
import { statOf } from "../../repository/files.ts";
import { parseAlternates } from "../../repository/objects/store.ts";
import {
  type Annotation,
  error,
  type Fault,
  field,
  malformed,
  type TextFile,
  type TextFormat,
  warning,
} from "./format.ts";
import { targetOfPath } from "./links.ts";

/** `text` as a link to `path`. */
function pathField(
  text: string,
  path: string,
  meaning: string,
  ifAbsent: () => Fault | string[],
): Required<Annotation> {
  return {
    pieces: [{ text, kind: "path", meaning, target: targetOfPath(path) }],
    remarks: () => [statOf(path) ? undefined : ifAbsent()],
  };
}

function prefixed(prefix: string, meaning: string, { pieces, remarks }: Annotation): Annotation {
  return { pieces: [field(prefix, meaning, "keyword"), " ", ...pieces], remarks };
}

/** A file that holds one path, which may be relative to the file's folder. */
function pointer(
  prefix: string,
  meaning: string,
  ifAbsent: (path: string, file: TextFile) => Fault | string[],
): TextFormat {
  return {
    columns: { Path: meaning },
    open: (file) => (text, number) => {
      if (number > 0) return { pieces: [text] };
      const written = text.slice(prefix ? prefix.length + 1 : 0);
      if (!written || (prefix && !text.startsWith(`${prefix} `))) {
        const form = prefix ? `"${prefix} " and a path` : "a path";
        return malformed(
          file,
          text,
          0,
          error(`is not ${form}, so git cannot follow it. "git worktree repair" mends a worktree's links.`),
        );
      }
      const path = realPath(resolve(dirname(file.path), written));
      const link = pathField(written, path, meaning, () => ifAbsent(path, file));
      return prefix ? prefixed(prefix, "Says that the git folder is elsewhere.", link) : link;
    },
  };
}

export const GIT_FILE = pointer(
  "gitdir:",
  "The git folder of this work tree. A relative path starts at this file's folder.",
  (path) =>
    error(
      `names ${path}, which is missing, so git finds no repository here. "git worktree repair" mends a moved worktree.`,
    ),
);

export const COMMONDIR = pointer(
  "",
  "The git folder that holds the objects, refs and config that all worktrees share.",
  (path) => error(`names ${path}, which is missing, so git cannot use this worktree. It usually holds "../..".`),
);

export const GITDIR = pointer(
  "",
  "The .git file of this worktree. While it exists, git keeps this folder.",
  (path, file) =>
    statOf(join(dirname(file.path), "locked"))
      ? ["It is not there. The worktree is locked, so it may be on a disk that is not mounted."]
      : warning(
          `names ${path}, which is missing. "git worktree repair PATH" mends a moved worktree; "git worktree prune" forgets a removed one.`,
        ),
);

const ALTERNATE =
  "Another objects folder, in which git looks for what is not here. A relative path starts at this objects folder.";

export const ALTERNATES: TextFormat = {
  columns: { Path: ALTERNATE },
  open: (file) => (text) => {
    const [path] = parseAlternates(text, dirname(dirname(file.path)));
    if (!path) return { pieces: text ? [field(text, "A comment, which git ignores.")] : [] };
    return pathField(text, path, ALTERNATE, () =>
      error(
        `names ${path}, which is missing, and with it all objects borrowed from there. Correct the path; "git repack -a -d" then copies them here.`,
      ),
    );
  },
};

const TABLE = "A table of refs and reflogs, oldest first: a later table overrides an earlier one.";

export const TABLES_LIST: TextFormat = {
  columns: { Table: `${TABLE} Its name gives its first and last update index in hex, and a random part.` },
  open: (file) => (text) => {
    if (!text) return { pieces: [] };
    const [, first, last] = /^(0x[0-9a-f]+)-(0x[0-9a-f]+)-/.exec(text) ?? [];
    const range =
      first &&
      last &&
      `It holds ${first === last ? `update ${BigInt(first)}` : `updates ${BigInt(first)} to ${BigInt(last)}`}.`;
    const { pieces, remarks } = pathField(
      text,
      join(dirname(file.path), text),
      range ? `${TABLE} ${range}` : TABLE,
      () =>
        error(
          `names the table ${text}, which is missing, so git can read no ref. Restore it from a backup; or remove the line, and look for lost commits with "git fsck --lost-found".`,
        ),
    );
    return { pieces, remarks: () => [range ? [range] : undefined, ...remarks()] };
  },
};

function chain(what: string, fileName: (checksum: string) => string, command: string): TextFormat {
  const meaning = `The checksum of a layer of the ${what}, which also names its file. The base comes first; each layer adds to those before it.`;
  const remedy = `Remove this file, and run "${command}".`;
  return {
    columns: { Layer: meaning },
    open: (file) => (text, number) =>
      isFullId(text, file.hash)
        ? pathField(text, join(dirname(file.path), fileName(text)), meaning, () =>
            error(
              `names the layer ${fileName(text)}, which is missing, so git does without it and all later ones. ${remedy}`,
            ),
          )
        : malformed(file, text, number, error(`is not a checksum, so git stops reading the chain there. ${remedy}`)),
  };
}

export const GRAPH_CHAIN = chain(
  "commit-graph",
  (sum) => `graph-${sum}.graph`,
  "git commit-graph write --reachable --split",
);
export const MIDX_CHAIN = chain(
  "multi-pack-index",
  (sum) => `multi-pack-index-${sum}.midx`,
  "git multi-pack-index write --incremental",
);

const PACKS = { P: "Says that this line names a pack.", Pack: "A pack in objects/pack, which a client may download." };

export const INFO_PACKS: TextFormat = {
  columns: PACKS,
  open: (file) => (text) => {
    if (!text.startsWith("P ")) return { pieces: [text] };
    const name = text.slice(2);
    const link = pathField(name, join(dirname(dirname(file.path)), "pack", name), PACKS.Pack, () =>
      warning(
        `names ${name}, which is missing, so a fetch over dumb HTTP may fail. "git update-server-info" writes this file anew.`,
      ),
    );
    return prefixed("P", PACKS.P, link);
  },
};
