import { readBundleHeader } from "../../formats/bundle.ts";
import { readPack } from "../../formats/pack/pack.ts";
import { Reader } from "../../formats/reader.ts";
import { inFile, orError } from "../../repository/errors.ts";
import { openPackFile } from "../../repository/objects/pack-file.ts";
import { explainEntry } from "../bytes/inflated.ts";
import { comment, errorLine, idSpan, line, problemLine, section } from "../lines.ts";
import { joinedBodies, pagedLines } from "../view.ts";
import { counted } from "../words.ts";
import { idSpansIn, packListing, thinPackLines } from "./pack.ts";
import type { FilePresenter } from "./presenter.ts";

const ABOUT = "A bundle: some refs and a pack of their objects, in one file that git can clone or fetch from.";

export const presentBundle: FilePresenter = async (file, shellPath, job) => {
  const { path, source, hash, repository } = file;
  const reader = new Reader(source, hash);
  const header = orError(() => inFile(path, () => readBundleHeader(reader)));
  const command = `git bundle list-heads ${shellPath}`;
  if (header instanceof Error) {
    const listing = () => ({ body: pagedLines([errorLine(repository, header)]) });
    return { about: [comment(ABOUT)], command, decode: readBundleHeader, listing };
  }
  const { version, capabilities, prerequisites, refs, packAt } = header;
  const { order, errors, missingBases } = await openPackFile(file, job);
  const refLine = ({ id, name }: (typeof refs)[number]) => {
    const offset = order.pack.find(id)?.offset;
    return line(offset === undefined ? idSpan(id) : idSpansIn(repository, order)(id, offset), " ", {
      text: name,
      kind: "ref",
    });
  };
  return {
    about: [
      comment(`${ABOUT} Version ${version}, ${counted(refs.length, "ref")}, ${counted(order.count, "object")}.`),
      ...(capabilities.length > 0 ? [comment(`Capabilities: ${capabilities.slice(0, 20).join(", ")}`)] : []),
      ...thinPackLines(missingBases),
      ...reader.problems.map((problem) => problemLine(repository, path, problem)),
      ...errors.map((error) => errorLine(repository, error)),
    ],
    command,
    decode(bytes) {
      if (bytes.recording?.overlaps(0, packAt + 1)) readBundleHeader(bytes);
      readPack(bytes.seek(packAt), order);
    },
    explainCompressed: ({ holds }, end) =>
      holds.kind === "entry" ? explainEntry(repository, order, holds.entry, end) : [],
    listing: () => ({
      body: joinedBodies(
        pagedLines([
          ...(prerequisites.length > 0 ? section("Prerequisites: commits that the receiver must have already") : []),
          ...prerequisites.map(({ id, comment: subject }) => comment(idSpan(id), ` ${subject}`)),
          ...section("Refs"),
          ...refs.map(refLine),
          ...section("The pack"),
          comment(
            "Columns: object id, type, size, size in the pack, offset in this file; for a delta, depth and base.",
          ),
        ]),
        packListing(repository, order),
      ),
    }),
  };
};
