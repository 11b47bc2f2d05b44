import type { IndexEntry } from "../formats/index/entry.ts";
import { modeDigits } from "../formats/mode.ts";
import { quotePath } from "../formats/quoting.ts";
import { fromBytes } from "../formats/text.ts";
import { FileGoneError } from "../repository/errors.ts";
import { loadIndex } from "../repository/index.ts";
import type { FilePresenter } from "./file-presenter.ts";
import { indexLenses } from "./index-lenses.ts";
import { byteTarget, comment, errorLine, fileSpan, idSpan, joined, link, problemLine, SPACE, TAB } from "./lines.ts";
import { between, type Line, pagedEntries } from "./view.ts";
import { counted } from "./words.ts";

export const presentIndex: FilePresenter = ({ path, hash, repository }, shellPath) => {
  const index = loadIndex(path, hash);
  if (!index) throw new FileGoneError(path);
  const { file, entries, sharedPath, sharedError } = index;
  const extensions = file.extensions.present.map(({ signature, title, offset }) =>
    link(`${signature} (${title})`, byteTarget(repository, path, offset)),
  );
  const quotesNonAscii = repository?.quotesNonAscii ?? true;
  return {
    about: [
      comment(
        `The index, or staging area: the files that the next commit will hold. Version ${file.version}, ${counted(entries.count, "entry", "entries")}.`,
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
    lenses: repository && ((form, job) => indexLenses(repository, index, form, job)),
    listing: () => ({
      columns: [comment("Columns: mode, object id, stage (0, or 1 to 3 in a conflict), path.")],
      body: pagedEntries(entries.count, (from, to) => [
        ...between(from, to, (position) => entryLine(entries.entryAt(position), position, quotesNonAscii)),
        ...(to === entries.count ? file.problems.map((problem) => problemLine(repository, path, problem)) : []),
      ]),
    }),
  };
};

function entryLine({ mode, id, stage, path }: IndexEntry, position: number, quotesNonAscii: boolean): Line {
  return {
    spans: [
      { text: modeDigits(mode), kind: "number" },
      SPACE,
      idSpan(id, fromBytes(path)),
      SPACE,
      { text: String(stage), kind: "number" },
      TAB,
      { text: quotePath(path, quotesNonAscii), kind: "path" },
    ],
    anchor: position,
    entry: position,
  };
}
