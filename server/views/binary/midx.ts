import { dirname, join } from "node:path";
import { type Midx, packNameOf, readMidx } from "../../formats/pack/midx.ts";
import { grouped } from "../../formats/text.ts";
import { ifSound, inFile, orError } from "../../repository/errors.ts";
import { isFile } from "../../repository/files.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import { isInChainFolder, MidxChain } from "../../repository/objects/midx-chain.ts";
import { trailerProblems } from "../bytes/trailer.ts";
import { byteTarget, comment, errorLine, fileSpan, idSpan, SPACE, section } from "../lines.ts";
import { type Body, between, joinedBodies, type Line, pagedEntries, pagedLines, type Span } from "../view.ts";
import { counted } from "../words.ts";
import type { FilePresenter } from "./presenter.ts";

export const presentMidx: FilePresenter = (file) => {
  const { path, hash, repository } = file;
  const chain = orError(() => new MidxChain(path, hash));
  const top = chain instanceof Error ? undefined : chain.top;
  const toPacks = isInChainFolder(path) ? "../" : "";
  const facts = top
    ? ` Version ${top.midx.version}, ${counted(top.midx.count, "object")} in ${counted(top.midx.packNames.length, "pack")}.`
    : "";
  const companions = top ? [top.companion("bitmap"), top.companion("rev")] : [];
  return {
    about: [
      comment(
        `A multi-pack-index: one sorted list of the objects of many packs, so that one search finds any.${facts}`,
      ),
      ...(chain instanceof Error ? [errorLine(repository, chain)] : chainLines(file, chain)),
      ...companions.filter(isFile).map((other) => comment("With it goes ", fileSpan(repository, other), ".")),
    ],
    command: "git multi-pack-index verify",
    alsoRead: chain instanceof Error ? [] : [...chain.sources, ...companions],
    decode: (reader) => readMidx(reader, { toPacks, first: top?.first ?? 0 }),
    listing: () => ({
      body: top ? midxListing(file, top.midx, join(dirname(path), toPacks)) : pagedLines([]),
    }),
  };
};

function chainLines({ path, repository }: BinaryFile, { place, top }: MidxChain): Line[] {
  if (!place) return isInChainFolder(path) ? [comment("No chain lists this layer, so git does not use it.")] : [];
  const below = place.below.at(-1);
  const layer = comment(
    `Layer ${place.below.length + 1} of ${place.length} in `,
    fileSpan(repository, place.chainPath),
    ".",
  );
  if (!below) return [layer];
  const counting = top.first > 0 ? ` Positions and bits start at ${grouped(top.first)}.` : "";
  return [layer, comment("It adds to ", fileSpan(repository, below), `.${counting}`)];
}

/** An anchor is an object's row. */
function midxListing(file: BinaryFile, midx: Midx, packFolder: string): Body {
  const { path, repository } = file;
  const packSpan = (pack: number): Span => {
    const name = packNameOf(midx.packNames[pack]);
    return name ? fileSpan(repository, join(packFolder, name), name) : { text: midx.packNames[pack] ?? "" };
  };
  const packLine = (pack: number): Line => {
    const bits = ifSound(() => midx.bitsOfPack(pack));
    const share = bits ? `: ${counted(bits.count, "object")}${bits.count > 0 ? `, from bit ${bits.first}` : ""}` : "";
    return comment(`${pack} `, packSpan(pack), share);
  };
  const objectLine = (row: number): Line => {
    const location = orError(() => inFile(path, () => midx.locationAt(row)));
    if (location instanceof Error) return errorLine(repository, location);
    const { pack, offset } = location;
    const name = packNameOf(midx.packNames[pack]);
    const target = name ? byteTarget(repository, join(packFolder, name), offset) : undefined;
    const spans: Span[] = [{ text: String(offset), kind: "number", target }, SPACE, idSpan(midx.ids.idAt(row))];
    return { spans: [...spans, SPACE, packSpan(pack)], anchor: row };
  };
  const chunkFaults = [() => midx.bitsOfPack(0), () => midx.count > 0 && midx.positionInOrder(0)]
    .map((read) => orError(() => inFile<unknown>(path, read)))
    .flatMap((result) => (result instanceof Error ? [errorLine(repository, result)] : []));
  const objectsHeading = [
    ...section("Objects"),
    comment('Columns: offset in the pack, as "git show-index" gives it, object id, pack. Sorted by id.'),
  ];
  return joinedBodies(
    pagedEntries(midx.packNames.length, (from, to) => [
      ...(from === 0 ? [...chunkFaults, ...section("Packs")] : []),
      ...between(from, to, packLine),
    ]),
    pagedEntries(midx.count, (from, to) => [
      ...(from === 0 ? objectsHeading : []),
      ...between(from, to, objectLine),
      ...(to === midx.count ? trailerProblems(file, readMidx) : []),
    ]),
  );
}
