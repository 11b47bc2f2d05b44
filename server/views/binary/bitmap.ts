import { basename } from "node:path";
import { asRanges, BitSet, type Ewah, measureEwah } from "../../formats/ewah.ts";
import { BITMAP_FLAGS, type BitmapNames } from "../../formats/pack/bitmap.ts";
import type { Problem } from "../../formats/problem.ts";
import { flagNames } from "../../formats/values.ts";
import { ifSound, inFile, orError } from "../../repository/errors.ts";
import type { Job } from "../../repository/job.ts";
import { Bitmap } from "../../repository/objects/bitmap.ts";
import { trailerProblems } from "../bytes/trailer.ts";
import {
  byteTarget,
  comment,
  errorLine,
  fileSpan,
  idSpan,
  line,
  link,
  type Piece,
  problemLine,
  section,
} from "../lines.ts";
import { type Body, between, joinedBodies, type Line, pagedEntries, pagedLines, type Target } from "../view.ts";
import { counted } from "../words.ts";
import { bitLine, bitmapTarget } from "./bitmap-objects.ts";
import { ownerLines } from "./bitmap-owner.ts";
import type { FilePresenter } from "./presenter.ts";

/** Up to this many objects, a bitmap's line spells out its bits. */
const MOST_BITS_SPELLED = 256;

export const presentBitmap: FilePresenter = async (file, _, job) => {
  const { repository } = file;
  const bitmap = await Bitmap.open(file, job);
  const { bitmaps, owner, first, idAt, idOfBit } = bitmap;
  const { header } = bitmaps;
  const names: BitmapNames = {
    idAt,
    idOfBit,
    first,
    showChecksum: (text) => ({ text, link: { kind: "file", file: basename(owner.path) } }),
  };
  const facts = header && [
    counted(header.entryCount, "commit"),
    `${counted(bitmaps.objectCount, "object")}${first > 0 ? ` after ${first} in the layers below` : ""}`,
    ...flagNames(header.flags, BITMAP_FLAGS),
  ];
  return {
    about: [
      comment("Reachability bitmaps for ", fileSpan(repository, owner.path), "."),
      comment(
        "Each object has a bit. A commit's bitmap sets those of all it reaches, which saves git walking history.",
      ),
      ...(facts ? [comment(`${facts.join(", ")}.`)] : []),
      ...ownerLines(file, owner, bitmaps.types.length === 4 ? bitmaps.objectCount : undefined),
    ],
    command: "git rev-list --objects --use-bitmap-index COMMIT",
    alsoRead: owner.sources,
    decode: (reader) => bitmaps.decode(reader, names),
    listing: () => ({ body: bitmapListing(bitmap) }),
  };
};

function bitmapListing(bitmap: Bitmap): Body {
  const { file, bitmaps, first } = bitmap;
  const { types, entryOffsets, pseudoMergeOffsets } = bitmaps;
  // Each bit that a type has gets a line, and a few bytes can claim billions.
  const objectCount = Math.min(bitmaps.objectCount, bitmap.owner.table?.count ?? 0);
  const hasNameHashes = bitmaps.nameHashAt(0) !== undefined;
  const parts = [
    part("Types", "Which objects are of each type. A count leads to a list of them.", types.length, () =>
      typeLines(bitmap),
    ),
    part(
      "Commits",
      "Columns: entry, commit, what it reaches, and the entry that it is stored as a difference from.",
      entryOffsets.length,
      (from, to, job) => entryLines(bitmap, from, to, job),
    ),
    part(
      "Pseudo-merges",
      "Each is a group of commits, with one bitmap for all that they reach together.",
      pseudoMergeOffsets.length,
      (from, to) => between(from, to, (number) => pseudoMergeLine(bitmap, number)),
    ),
    part(
      "Objects",
      `Columns: bit, object id, type${hasNameHashes ? ", the hash of its path if it has one" : ""}. In pack order.`,
      objectCount,
      (from, to) => between(first + from, first + to, (bit) => bitLine(bitmap, bit, { withNameHash: true })),
    ),
    { pages: 1, page: () => trailerProblems(file, (reader) => bitmaps.decode(reader)) },
  ];
  return parts.reduce(joinedBodies);
}

function part(title: string, columns: string, count: number, linesOf: Parameters<typeof pagedEntries>[1]): Body {
  if (count === 0) return pagedLines([]);
  return pagedEntries(count, async (from, to, job) => [
    ...(from === 0 ? [...section(title), comment(columns)] : []),
    ...(await linesOf(from, to, job)),
  ]);
}

/** A count that leads to the list, and in a small file the bits themselves. */
function contents({ bitmaps }: Bitmap, what: string, target: Target, expand: () => BitSet): Piece[] {
  const bits = bitmaps.bitCount <= MOST_BITS_SPELLED ? ifSound(() => asRanges(expand().slice())) : undefined;
  return [link(what, target), ...(bits ? [` (${/\D/.test(bits) ? "bits" : "bit"} ${bits})`] : [])];
}

function bytesLink({ file }: Bitmap, text: string | number, offset: number | undefined): Piece {
  return { text: String(text), kind: "number", target: byteTarget(file.repository, file.path, offset ?? 0) };
}

function typeLines(bitmap: Bitmap): Line[] {
  const { file, bitmaps } = bitmap;
  return bitmaps.types.map(({ type, count, ewah }, number) =>
    line(...contents(bitmap, counted(count, type), bitmapTarget(file, "type", number), () => bitmaps.expand([ewah]))),
  );
}

async function entryLines(bitmap: Bitmap, from: number, to: number, job: Job): Promise<Line[]> {
  const { file, bitmaps } = bitmap;
  const tooLarge = orError(() => inFile(file.path, () => bitmaps.expand([])));
  if (tooLarge instanceof Error) return [errorLine(file.repository, tooLarge)];
  const lines = new Map<number, Line>();
  for (const [entry, reached] of bitmaps.reachable(from, to)) {
    if (entry >= from) lines.set(entry, entryLine(bitmap, entry, reached));
    if (job.isDue) await job.pause("Counting the objects of each bitmap", lines.size, to - from);
  }
  return [...lines].sort(([a], [b]) => a - b).map(([, made]) => made);
}

function entryLine(bitmap: Bitmap, entry: number, reached: BitSet | Problem): Line {
  const { file, bitmaps, owner } = bitmap;
  if (!(reached instanceof BitSet)) return problemLine(file.repository, file.path, reached);
  const { offset, position, base } = bitmaps.entryAt(entry);
  const id = bitmap.idAt(position);
  if (owner.table && position >= owner.table.first + owner.table.count) {
    const message = `entry ${entry} is for the commit at position ${position}, which its ${owner.kind} does not have`;
    return problemLine(file.repository, file.path, { offset, message });
  }
  return line(
    bytesLink(bitmap, entry, offset),
    " ",
    id ? idSpan(id) : `position ${position}`,
    " ",
    ...contents(bitmap, counted(reached.count, "object"), bitmapTarget(file, "entry", entry), () => reached),
    ...(base === undefined ? [] : [", XOR with ", bytesLink(bitmap, base, bitmaps.entryOffsets[base])]),
  );
}

function pseudoMergeLine(bitmap: Bitmap, number: number): Line {
  const { file, bitmaps } = bitmap;
  const describe = (ewah: Ewah, noun: string, target: Target) =>
    contents(bitmap, counted(measureEwah(ewah, bitmaps.bitCount).count, noun), target, () => bitmaps.expand([ewah]));
  const made = orError(() =>
    inFile(file.path, () => {
      const { commits, objects } = bitmaps.pseudoMergeAt(number);
      return line(
        bytesLink(bitmap, number, bitmaps.pseudoMergeOffsets[number]),
        " ",
        ...describe(commits, "commit", bitmapTarget(file, "merge-commits", number)),
        ", reaching ",
        ...describe(objects, "object", bitmapTarget(file, "merge-objects", number)),
      );
    }),
  );
  return made instanceof Error ? errorLine(file.repository, made) : made;
}
