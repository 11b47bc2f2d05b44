import { Idx } from "../formats/pack/idx.ts";
import { readRev } from "../formats/pack/rev.ts";
import { attempt } from "../formats/problem.ts";
import { Reader } from "../formats/reader.ts";
import { asObject } from "../formats/values.ts";
import { ifSound } from "../repository/errors.ts";
import { FileSource } from "../repository/file-source.ts";
import { siblingOf } from "../repository/objects/pack.ts";
import { trailerProblems } from "./bytes/trailer.ts";
import type { FilePresenter } from "./file-presenter.ts";
import { comment, fileSpan, fileTarget, idSpan, line } from "./lines.ts";
import { between, pagedEntries } from "./view.ts";

export const presentRev: FilePresenter = (file, shellPath) => {
  const { path, source, hash, repository } = file;
  const idxPath = siblingOf(path, "idx");
  const idx = ifSound(() => new Idx(FileSource.open(idxPath), hash));
  const idAt = (position: number) => (idx && position < idx.count ? idx.ids.idAt(position) : undefined);
  const showPosition = (position: number) => {
    const id = idAt(position);
    const shown = id && asObject(id);
    return typeof shown === "object" ? { ...shown, text: `${position} (${id})` } : String(position);
  };
  return {
    about: [
      comment(
        "A reverse index: for each entry of ",
        fileSpan(repository, siblingOf(path, "pack")),
        ", in order, its row in the idx.",
      ),
    ],
    command: `git show-index < ${shellPath.replace(/\.rev\b/, ".idx")} | sort -n`,
    alsoRead: [idxPath],
    decode: (reader) => readRev(reader, showPosition),
    listing() {
      const { count = 0, positionsAt = 0 } = attempt(() => readRev(new Reader(source, hash))) ?? {};
      const entryLine = (entry: number) => {
        const position = source.read(positionsAt + entry * 4, 4).readUInt32BE(0);
        const id = idAt(position);
        return line(
          `${entry} `,
          { text: String(position), kind: "number", target: fileTarget(repository, idxPath, position) },
          ...(id ? [" ", idSpan(id)] : []),
        );
      };
      return {
        columns: [comment("Columns: position in the pack, position in the idx, object id. Positions count from 0.")],
        body: pagedEntries(count, (from, to) => [
          ...between(from, to, entryLine),
          ...(to === count ? trailerProblems(file, readRev) : []),
        ]),
      };
    },
  };
};
