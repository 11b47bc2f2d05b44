import { asPosition } from "../../formats/pack/positions.ts";
import { readRev } from "../../formats/pack/rev.ts";
import { attempt } from "../../formats/problem.ts";
import { Reader } from "../../formats/reader.ts";
import { ownerOf } from "../../repository/objects/bitmap-owner.ts";
import { trailerProblems } from "../bytes/trailer.ts";
import { comment, fileSpan, fileTarget, idSpan, line } from "../lines.ts";
import { between, pagedEntries } from "../view.ts";
import { ownerLines } from "./bitmap-owner.ts";
import type { FilePresenter } from "./presenter.ts";

export const presentRev: FilePresenter = (file, shellPath) => {
  const { path, source, hash, repository } = file;
  const layout = attempt(() => readRev(new Reader(source, hash)));
  const { count = 0, positionsAt = 0 } = layout ?? {};
  const owner = ownerOf(path, hash, layout && { checksum: layout.packChecksum, offset: positionsAt + count * 4 });
  const { table } = owner;
  const idAt = (position: number) => table?.idAt(table.first + position);
  const ownerSpan = fileSpan(repository, owner.path);
  const wording =
    owner.kind === "pack"
      ? {
          about: [comment("A reverse index: for each entry of ", ownerSpan, ", in order, its row in the idx.")],
          columns: "position in the pack, position in the idx",
          command: `git show-index < ${shellPath.replace(/\.rev\b/, ".idx")} | sort -n`,
        }
      : {
          about: [
            comment("A reverse index: for each object of ", ownerSpan, ", in pseudo-pack order, its row there."),
            comment("That order is pack after pack, the preferred one first, and is the order of a bitmap's bits."),
            comment("The format is that of a pack's .rev, with the multi-pack-index as both the pack and the idx."),
          ],
          columns: "position in pseudo-pack order, position in the multi-pack-index",
          command: "git multi-pack-index verify",
        };
  const entryLine = (entry: number) => {
    const position = source.read(positionsAt + entry * 4, 4).readUInt32BE(0);
    const id = idAt(position);
    return line(
      `${entry} `,
      { text: String(position), kind: "number", target: fileTarget(repository, owner.tablePath, position) },
      ...(id ? [" ", idSpan(id)] : []),
    );
  };
  return {
    about: [...wording.about, ...ownerLines(file, owner, layout?.count)],
    command: wording.command,
    alsoRead: owner.sources,
    decode: (reader) => readRev(reader, asPosition(idAt)),
    listing: () => ({
      columns: [comment(`Columns: ${wording.columns}, object id. Positions count from 0.`)],
      body: pagedEntries(count, (from, to) => [
        ...between(from, to, entryLine),
        ...(to === count ? trailerProblems(file, readRev) : []),
      ]),
    }),
  };
};
