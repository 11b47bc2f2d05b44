import { Idx, readIdx } from "../../formats/pack/idx.ts";
import { hex } from "../../formats/values.ts";
import { inFile, orError } from "../../repository/errors.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import { siblingOf } from "../../repository/objects/pack.ts";
import { type Address, addressOf } from "../address.ts";
import { trailerProblems } from "../bytes/trailer.ts";
import { comment, errorLine, fileSpan, idSpan, SPACE, viewTarget } from "../lines.ts";
import { between, type Line, pagedEntries, pagedLines, type Span } from "../view.ts";
import { counted } from "../words.ts";
import type { FilePresenter } from "./presenter.ts";

export const presentIdx: FilePresenter = (file, shellPath) => {
  const { path, source, hash, repository } = file;
  const idx = orError(() => inFile(path, () => new Idx(source, hash)));
  const packPath = siblingOf(path, "pack");
  const facts = idx instanceof Error ? "" : ` Version ${idx.version}, ${counted(idx.count, "object")}.`;
  return {
    about: [comment("A pack's idx: it says where each object is in ", fileSpan(repository, packPath), `.${facts}`)],
    command: `git show-index${hash.name === "sha1" ? "" : ` --object-format=${hash.name}`} < ${shellPath}`,
    decode: readIdx,
    listing() {
      if (idx instanceof Error) return { body: pagedLines([errorLine(repository, idx)]) };
      const packBytes = addressOf("file", repository?.home, { subject: packPath, form: "bytes" });
      return {
        columns: [
          comment(
            `Columns: offset in the pack, object id${idx.version === 1 ? "" : ", CRC32 of the entry"}. Sorted by id.`,
          ),
        ],
        body: pagedEntries(idx.count, (from, to) => [
          ...between(from, to, (position) => entryLine(file, packBytes, idx, position)),
          ...(to === idx.count ? trailerProblems(file, readIdx) : []),
        ]),
      };
    },
  };
};

function entryLine({ path, repository }: BinaryFile, packBytes: Address, idx: Idx, position: number): Line {
  const offset = orError(() => inFile(path, () => idx.offsetAt(position)));
  if (offset instanceof Error) return errorLine(repository, offset);
  const crc = idx.crcAt(position);
  const spans: Span[] = [
    { text: String(offset), kind: "number", target: viewTarget(packBytes, offset) },
    SPACE,
    idSpan(idx.ids.idAt(position)),
  ];
  if (crc !== undefined) spans.push({ text: ` (${hex(crc, 8)})`, kind: "hex" });
  return { spans, anchor: position };
}
