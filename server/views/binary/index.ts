import { basename } from "node:path";
import type { IndexEntry } from "../../formats/index/entry.ts";
import type { Extensions } from "../../formats/index/extensions.ts";
import type { ResolvedStage } from "../../formats/index/resolve-undo.ts";
import { pathOfFolder } from "../../formats/index/untracked-cache.ts";
import { modeDigits } from "../../formats/mode.ts";
import { quote, quotePath } from "../../formats/quoting.ts";
import { fromBytes } from "../../formats/text.ts";
import { DamageError, FileGoneError } from "../../repository/errors.ts";
import { loadIndex, readIndexAhead } from "../../repository/index.ts";
import {
  byteTarget,
  comment,
  errorLine,
  fileSpan,
  idSpan,
  joined,
  link,
  problemLine,
  SPACE,
  section,
  TAB,
} from "../lines.ts";
import { type Line, pagedEntries, type Span } from "../view.ts";
import { counted } from "../words.ts";
import { indexLenses } from "./index-lenses.ts";
import type { FilePresenter } from "./presenter.ts";

const AN_INDEX = "The index, or staging area: the files that the next commit will hold.";
const A_SHARED_INDEX =
  "A shared index: the entries of a split index as they once were. The index itself holds only what has changed since.";
/** How many lines of an extension the listing shows. The bytes form has them all. */
const MOST_LISTED = 200;

export const presentIndex: FilePresenter = async ({ path, hash, repository }, shellPath, job) => {
  await readIndexAhead(path, hash, job);
  const index = loadIndex(path, hash);
  if (!index) throw new FileGoneError(path);
  const { file, entries, sharedPath, sharedError } = index;
  const extensions = file.extensions.present.map(({ signature, title, offset }) =>
    link(`${signature} (${title})`, byteTarget(repository, path, offset)),
  );
  const quotesNonAscii = repository?.quotesNonAscii ?? true;
  const entryLines = (from: number, to: number): Line[] => {
    const lines: Line[] = [];
    let previous = from > 0 ? entries.entryAt(from - 1) : undefined;
    for (let position = from; position < to; position++) {
      const entry = entries.entryAt(position);
      lines.push(entryLine(entry, position, quotesNonAscii));
      // Without its shared index, a split one has entries with no path, and in another order.
      const disorder = previous && !sharedError && disorderOf(previous, entry);
      if (disorder) lines.push(errorLine(repository, new DamageError(path, `has ${quote(entry.path)} ${disorder}`)));
      previous = entry;
    }
    return lines;
  };
  return {
    about: [
      comment(
        `${basename(path).startsWith("sharedindex.") ? A_SHARED_INDEX : AN_INDEX} Version ${file.version}, ${counted(entries.count, "entry", "entries")}.`,
      ),
      ...(sharedPath
        ? [
            comment(
              "It is split: most entries are in ",
              fileSpan(repository, sharedPath),
              ". The listing merges the two.",
            ),
          ]
        : []),
      ...(extensions.length > 0 ? [comment("Extensions: ", ...joined(extensions.slice(0, 20), ", "))] : []),
      ...(sharedError ? [errorLine(repository, sharedError)] : []),
    ],
    command: `${path === repository?.indexPath ? "" : `GIT_INDEX_FILE=${shellPath} `}git ls-files --stage --sparse`,
    alsoRead: sharedPath ? [sharedPath] : [],
    decode: (reader) => file.read(reader),
    lenses: repository && ((form, lensJob) => indexLenses(repository, index, form, lensJob)),
    listing: () => ({
      columns: [comment("Columns: mode, object id, stage (0, or 1 to 3 in a conflict), path.")],
      body: pagedEntries(entries.count, (from, to) => [
        ...entryLines(from, to),
        ...(to === entries.count ? extensionLines(file.extensions, quotesNonAscii) : []),
        ...(to === entries.count ? file.problems.map((problem) => problemLine(repository, path, problem)) : []),
      ]),
    }),
  };
};

/** Entries are sorted by path and then by stage, and a path at stage 0 has no other. */
function disorderOf(previous: IndexEntry, { path, stage }: IndexEntry): string | undefined {
  const order = Buffer.compare(previous.path, path);
  if (order < 0) return undefined;
  if (order > 0) return "out of order, so git may not find it";
  if (previous.stage === stage) return `twice at stage ${stage}`;
  if (previous.stage === 0 || stage === 0) return "both as merged and as in conflict";
  return previous.stage > stage ? "with its stages out of order" : undefined;
}

function entryLine(entry: IndexEntry, position: number, quotesNonAscii: boolean): Line {
  return { spans: stageSpans(entry, quotesNonAscii), anchor: position, entry: position };
}

function stageSpans({ mode, id, stage, path }: ResolvedStage, quotesNonAscii: boolean): Span[] {
  return [
    { text: modeDigits(mode), kind: "number" },
    SPACE,
    idSpan(id, fromBytes(path)),
    SPACE,
    { text: String(stage), kind: "number" },
    TAB,
    { text: quotePath(path, quotesNonAscii), kind: "path" },
  ];
}

/** What the index remembers besides its entries. It is commentary, since "git ls-files --stage" does not print it. */
function extensionLines({ resolveUndo = [], untrackedCache = [] }: Extensions, quotesNonAscii: boolean): Line[] {
  const untracked = untrackedCache.flatMap((folder) => folder.untracked.map((name) => ({ folder, name })));
  return [
    ...shortList("Conflicts that were resolved (git ls-files --resolve-undo)", resolveUndo, (stage) =>
      stageSpans(stage, quotesNonAscii),
    ),
    ...shortList('Untracked, as "git status" last saw it', untracked, ({ folder, name }) => [
      { text: quotePath(Buffer.concat([pathOfFolder(folder), name]), quotesNonAscii), kind: "path" },
    ]),
  ];
}

function shortList<T>(title: string, items: T[], spansOf: (item: T) => Span[]): Line[] {
  if (items.length === 0) return [];
  const rest = items.length - MOST_LISTED;
  return [
    ...section(title),
    ...items.slice(0, MOST_LISTED).map((item) => comment(...spansOf(item))),
    ...(rest > 0 ? [comment(`and ${counted(rest, "more line")}, which the bytes form shows`)] : []),
  ];
}
