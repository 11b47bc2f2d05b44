import { basename } from "node:path";
import type { Ewah } from "../../formats/ewah.ts";
import { hex } from "../../formats/values.ts";
import { inFile, NotFoundError, orError } from "../../repository/errors.ts";
import { type BinaryFile, openBinaryFile } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import { Bitmap } from "../../repository/objects/bitmap.ts";
import type { Repository } from "../../repository/repository.ts";
import { type Address, addressOf } from "../address.ts";
import { comment, errorLine, fileSpan, idSpan, line, type Piece, viewTarget } from "../lines.ts";
import { type Line, pagedEntries, pagedLines, type Target, type View } from "../view.ts";
import { counted } from "../words.ts";
import { ownerLines } from "./bitmap-owner.ts";

/** Which of a file's bitmaps: a type's, a commit's, or one of the two of a pseudo-merge. */
type Which = "type" | "entry" | "merge-commits" | "merge-objects";

interface Selection {
  what: Piece[];
  command: string;
  /** Their XOR is the bitmap. */
  parts: Iterable<Ewah>;
}

export function bitmapTarget({ path, repository }: BinaryFile, which: Which, number: number): Target {
  return viewTarget(addressOf("bitmap", repository?.home, { subject: path, detail: `${which} ${number}` }));
}

/** `bit id type`, as far as they are known. */
export function bitLine(bitmap: Bitmap, bit: number, { withNameHash = false } = {}): Line {
  const { id, type, nameHash } = bitmap.objectOfBit(bit);
  const pieces: Piece[] = [{ text: String(bit), kind: "number" }];
  if (id) pieces.push(" ", idSpan(id));
  if (type) pieces.push(" ", { text: type, kind: "keyword" });
  if (withNameHash && nameHash) pieces.push(" ", { text: hex(nameHash, 8), kind: "hex" });
  return line(...pieces);
}

function select({ bitmaps, idAt }: Bitmap, detail: string): Selection | undefined {
  const [, which, digits] = /^(\S+) (\d+)$/.exec(detail) ?? [];
  const number = Number(digits);
  const ofType = bitmaps.types[number];
  if (which === "type" && ofType) {
    const command = `git cat-file --batch-all-objects --batch-check | grep ${ofType.type}`;
    return { what: [`The ${ofType.type}s`], command, parts: [ofType.ewah] };
  }
  if (which === "entry" && number < bitmaps.entryOffsets.length) {
    const id = idAt(bitmaps.entryAt(number).position);
    const what = ["All that ", id ? idSpan(id) : `the commit of entry ${number}`, " reaches"];
    return { what, command: `git rev-list --objects ${id ?? "COMMIT"}`, parts: bitmaps.partsOf(number) };
  }
  if (!(number < bitmaps.pseudoMergeOffsets.length)) return undefined;
  const { commits, objects } = bitmaps.pseudoMergeAt(number);
  if (which === "merge-commits")
    return { what: [`The commits of pseudo-merge ${number}`], command: "git for-each-ref", parts: [commits] };
  if (which !== "merge-objects") return undefined;
  const what = [`All that the commits of pseudo-merge ${number} reach`];
  return { what, command: "git rev-list --objects COMMITS", parts: [objects] };
}

/** The objects whose bits are set in one bitmap of a `.bitmap`. */
export async function bitmapObjectsView(address: Address, given: Repository | undefined, job: Job): Promise<View> {
  const { subject: path, detail } = address;
  const file = openBinaryFile(path, given);
  if (file?.format !== "bitmap") throw new NotFoundError(`${path}: not a .bitmap`);
  const { repository } = file;
  const bitmap = await Bitmap.open(file, job);
  const selection = inFile(path, () => select(bitmap, detail));
  if (!selection) throw new NotFoundError(`${path}: has no bitmap "${detail}"`);
  const set = orError(() => inFile(path, () => bitmap.bitmaps.expand(selection.parts)));
  const facts = set instanceof Error ? "." : `: ${counted(set.count, "object")}.`;
  return {
    address,
    repository,
    title: `${basename(path)}, ${detail}`,
    fileName: `bitmap-${detail.replace(" ", "-")}.gitfiles`,
    forms: ["listing"],
    command: selection.command,
    source: path,
    sources: [path, ...bitmap.owner.sources],
    intro: [
      comment(...selection.what, ", according to ", fileSpan(repository, path), facts),
      ...ownerLines(file, bitmap.owner, undefined),
      comment(`Columns: bit, object id, type${bitmap.first > 0 ? " (unless it is in a layer below)" : ""}.`),
    ],
    body:
      set instanceof Error
        ? pagedLines([errorLine(repository, set)])
        : pagedEntries(set.count, (from, to) => set.slice(from, to).map((bit) => bitLine(bitmap, bit))),
  };
}
