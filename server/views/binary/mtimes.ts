import { Mtimes, readMtimes } from "../../formats/pack/mtimes.ts";
import { attempt } from "../../formats/problem.ts";
import { calendarTime } from "../../formats/values.ts";
import { ownerOf } from "../../repository/objects/bitmap-owner.ts";
import { trailerProblems } from "../bytes/trailer.ts";
import { byteTarget, comment, fileSpan, fileTarget, idSpan, line } from "../lines.ts";
import { between, type Line, pagedEntries } from "../view.ts";
import { counted } from "../words.ts";
import { ownerLines } from "./bitmap-owner.ts";
import type { FilePresenter } from "./presenter.ts";

export const presentMtimes: FilePresenter = (file, shellPath) => {
  const { path, source, hash, repository } = file;
  const mtimes = attempt(() => new Mtimes(source, hash));
  const owner = ownerOf(path, hash, mtimes && { checksum: mtimes.packChecksum, offset: mtimes.offsetOf(mtimes.count) });
  const count = mtimes?.count ?? 0;
  const entryLine = (times: Mtimes, position: number): Line => {
    const id = owner.table?.idAt(position);
    const seconds = times.secondsAt(position);
    const entry = line(
      { text: String(position), kind: "number", target: fileTarget(repository, owner.tablePath, position) },
      ...(id ? [" ", idSpan(id)] : []),
      " ",
      { text: String(seconds), kind: "number", target: byteTarget(repository, path, times.offsetOf(position)) },
      ` ${calendarTime(seconds)} UTC`,
    );
    return { ...entry, anchor: position };
  };
  return {
    about: [
      comment(
        "When each object of the cruft pack ",
        fileSpan(repository, owner.path),
        ` was last written.${mtimes ? ` ${counted(count, "object")}.` : ""}`,
      ),
      comment('A cruft pack holds objects that nothing reaches. "git gc" goes by these times to drop the old ones.'),
      ...ownerLines(file, owner, mtimes?.count),
    ],
    command: `git show-index${hash.name === "sha1" ? "" : ` --object-format=${hash.name}`} < ${shellPath.replace(/\.mtimes\b/, ".idx")}`,
    alsoRead: owner.sources,
    decode: (reader) => readMtimes(reader, owner.table?.idAt),
    listing: () => ({
      columns: [comment("Columns: position in the idx, object id, seconds since 1970, date. Git prints only the ids.")],
      body: pagedEntries(count, (from, to) => [
        ...(mtimes ? between(from, to, (position) => entryLine(mtimes, position)) : []),
        ...(to === count ? trailerProblems(file, readMtimes) : []),
      ]),
    }),
  };
};
