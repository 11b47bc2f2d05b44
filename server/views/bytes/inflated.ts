import type { HashAlgorithm } from "../../formats/hash.ts";
import { peekLooseHeader } from "../../formats/object/loose.ts";
import { isBinary, type ObjectHeader } from "../../formats/object/object.ts";
import { Tree } from "../../formats/object/tree.ts";
import { readDelta } from "../../formats/pack/delta.ts";
import { type DeltaEntry, isDelta, type PackEntry } from "../../formats/pack/entry.ts";
import { attempt, FormatError } from "../../formats/problem.ts";
import { Reader } from "../../formats/reader.ts";
import { Recording } from "../../formats/recording.ts";
import { type ByteSource, bufferSource } from "../../formats/source.ts";
import { fromBytes } from "../../formats/text.ts";
import { inflateStart, wrongSize } from "../../formats/zlib.ts";
import { inFile, orError } from "../../repository/errors.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import { MissingBaseError, type Pack } from "../../repository/objects/pack.ts";
import type { PackOrder } from "../../repository/objects/pack-order.ts";
import type { Repository } from "../../repository/repository.ts";
import { addressOf } from "../address.ts";
import { byteTarget, comment, errorLine, fileTarget, joined, link, problemLine, viewTarget } from "../lines.ts";
import { treeEntryLine } from "../objects/tree.ts";
import type { Line, Target } from "../view.ts";
import { clipped, counted } from "../words.ts";
import { hexPairs } from "./body.ts";

const SHOWN_LINES = 8;
const SHOWN_DELTA_FIELDS = 14;
const SHOWN_BASES = 8;
const LONGEST_LINE = 100;
const PREVIEW_BYTES = 4096;
/** A stream that inflates to more is only inflated as far as it is shown. */
const LARGEST_CHECKED = 256 * 1024;

function inflateForPreview(source: ByteSource, at: number, size: number): { content: Buffer; error?: FormatError } {
  if (size > LARGEST_CHECKED) return inflateStart(source, at, PREVIEW_BYTES);
  const { content, error } = inflateStart(source, at, size + 1);
  return { content, error: error ?? (content.length === size ? undefined : wrongSize(at, size)) };
}

function indented({ spans }: Line): Line {
  return comment("  ", ...spans);
}

/** The first lines of an object's content, and a link to the rest. */
function preview({ type, size }: ObjectHeader, content: Buffer, hash: HashAlgorithm, whole: Target): Line[] {
  const start = content.subarray(0, PREVIEW_BYTES);
  let lines: Line[];
  if (type === "tree") {
    lines =
      attempt(() =>
        [...new Tree(start, hash).entries(SHOWN_LINES + 1)].map((entry) => indented(treeEntryLine(entry, false))),
      ) ?? [];
  } else if (isBinary(start)) {
    lines = [comment("  ", { text: hexPairs(start.subarray(0, 24)), kind: "hex" })];
  } else {
    const texts =
      size === 0
        ? []
        : fromBytes(start)
            .replace(/\n$/, "")
            .split(/\r?\n/, SHOWN_LINES + 1);
    lines = texts.map((text) => comment("  ", { text: clipped(text, LONGEST_LINE), kind: "value" }));
  }
  const isPartial = lines.length > SHOWN_LINES || size > (type !== "tree" && isBinary(start) ? 24 : start.length);
  return [...lines.slice(0, SHOWN_LINES), ...(isPartial ? [comment("  ... ", link("the rest", whole))] : [])];
}

export function explainLoose({ source, hash, path, repository }: BinaryFile): Line[] {
  const header = orError(() => inFile(path, () => peekLooseHeader(source)));
  if (header instanceof Error) return [errorLine(repository, header)];
  const { content, error } = inflateForPreview(source, 0, header.contentAt + header.size);
  return [
    comment(
      "Inflates to the header ",
      { text: `"${header.type} ${header.size}\\0"`, kind: "value" },
      ` and ${counted(header.size, "byte")} of content:`,
    ),
    ...preview(header, content.subarray(header.contentAt), hash, fileTarget(repository, path)),
    ...(error ? [problemLine(repository, path, error)] : []),
  ];
}

/** What a pack entry's data inflates to. */
export function explainEntry(
  repository: Repository | undefined,
  order: PackOrder,
  entry: PackEntry,
  end: number,
): Line[] {
  const { source, hash, path } = order.pack;
  const upToEnd: ByteSource = {
    size: end,
    read: (offset, length) => source.read(offset, Math.min(length, end - offset)),
  };
  const { content, error } = inflateForPreview(upToEnd, entry.dataAt, entry.size);
  const whole = viewTarget(
    addressOf("entry", repository?.home, {
      subject: path,
      detail: String(entry.offset),
      form: isDelta(entry) ? "bytes" : "listing",
    }),
  );
  return [
    comment(
      `Inflates to a ${isDelta(entry) ? "delta" : entry.kind} of ${counted(entry.size, "byte")}${entry.size > 0 ? ":" : "."}`,
    ),
    ...(isDelta(entry)
      ? [...deltaPreview(content, entry, hash, whole), chainLine(repository, order, entry)]
      : preview({ type: entry.kind, size: entry.size }, content, hash, whole)),
    ...(error ? [problemLine(repository, path, error)] : []),
  ];
}

function deltaPreview(content: Buffer, { size }: DeltaEntry, hash: HashAlgorithm, whole: Target): Line[] {
  const recording = new Recording(0, PREVIEW_BYTES);
  attempt(() => readDelta(new Reader(bufferSource(content.subarray(0, PREVIEW_BYTES)), hash, recording)));
  const fields = recording.fields.slice(0, SHOWN_DELTA_FIELDS);
  const lines = fields.map(({ name, value }) =>
    comment(`  ${name}: `, { text: clipped(typeof value === "string" ? value : "", LONGEST_LINE), kind: "value" }),
  );
  const last = fields.at(-1);
  return [
    ...lines,
    comment("  ", link(last && last.offset + last.length === size ? "The delta byte by byte" : "... the rest", whole)),
  ];
}

function chainLine(repository: Repository | undefined, { pack }: PackOrder, entry: DeltaEntry): Line {
  const chain = orError(() => pack.chainAt(entry.offset));
  if (chain instanceof Error) return entryFaultLine(repository, pack, chain);
  const to = ({ offset }: PackEntry) => link(String(offset), byteTarget(repository, pack.path, offset));
  const between = chain.deltas.slice(1);
  const steps = [
    ...between.slice(0, SHOWN_BASES).map(to),
    ...(between.length > SHOWN_BASES ? ["..."] : []),
    to(chain.base),
  ];
  return comment(
    `Depth ${chain.deltas.length}. Its bases, by offset: `,
    ...joined(steps, " -> "),
    ` (a whole ${chain.base.kind})`,
  );
}

/** A base that is missing is a problem only in a pack that has an idx: one without may be thin. */
export function entryFaultLine(repository: Repository | undefined, pack: Pack, error: Error): Line {
  if (error instanceof MissingBaseError && !pack.idxSource) return comment(`Thin: ${error.message}.`);
  return error instanceof FormatError ? problemLine(repository, pack.path, error) : errorLine(repository, error);
}
