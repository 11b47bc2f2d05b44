import type { ObjectId } from "../../formats/hash.ts";
import { readPack, readPackHeader } from "../../formats/pack/pack.ts";
import { Reader } from "../../formats/reader.ts";
import { DamageError, inFile, orError } from "../../repository/errors.ts";
import type { Job } from "../../repository/job.ts";
import { openPackFile } from "../../repository/objects/pack-file.ts";
import type { PackOrder } from "../../repository/objects/pack-order.ts";
import type { Repository } from "../../repository/repository.ts";
import { addressOf } from "../address.ts";
import { entryFaultLine, explainEntry } from "../bytes/inflated.ts";
import { comment, errorLine, fileSpan, idSpan, line, SPACE, viewTarget } from "../lines.ts";
import { type Body, ENTRIES_PER_PAGE, type Line, pagedEntries, type Span } from "../view.ts";
import { counted, roughSize } from "../words.ts";
import type { FilePresenter } from "./presenter.ts";

export const presentPack: FilePresenter = async (file, shellPath, job) => {
  const { path, source, hash, repository } = file;
  const header = orError(() => inFile(path, () => readPackHeader(new Reader(source, hash))));
  const { order, errors: found, missingBases } = await openPackFile(file, job);
  const errors = [...found];
  const idxPath = order.pack.idxSource?.path;
  if (header instanceof Error && idxPath) errors.unshift(header);
  else if (!(header instanceof Error) && idxPath && order.count !== header.count) {
    errors.push(new DamageError(path, `holds ${counted(header.count, "object")}, but its idx lists ${order.count}`, 8));
  }
  const facts =
    header instanceof Error
      ? ""
      : ` Version ${header.version}, ${counted(header.count, "object")}, ${roughSize(source.size)}.`;
  return {
    about: [
      comment(`A pack: many objects in one file, each compressed, and many stored as a delta against another.${facts}`),
      comment(
        "A pack holds no ids. Those shown ",
        ...(idxPath ? ["are from ", fileSpan(repository, idxPath), "."] : ["were worked out by reading all of it."]),
      ),
      ...thinPackLines(missingBases),
      ...errors.map((error) => errorLine(repository, error)),
    ],
    command: `git verify-pack -v ${shellPath}`,
    alsoRead: idxPath ? [idxPath] : [],
    decode: (reader) => readPack(reader, order),
    explainCompressed: ({ holds }, end) =>
      holds.kind === "entry" ? explainEntry(repository, order, holds.entry, end) : [],
    listing: () => ({
      columns: [
        comment("Columns: object id, type, size, size in the pack, offset. A delta adds its depth and its base's id,"),
        comment("and its size is that of the delta. Listing does not verify the objects."),
      ],
      body: packListing(repository, order),
    }),
  };
};

export function thinPackLines(missingBases: ObjectId[]): Line[] {
  if (missingBases.length === 0) return [];
  return [
    comment(
      `It is a thin pack: its deltas need ${counted(missingBases.length, "object")} that the receiver is expected to have:`,
    ),
    ...missingBases.slice(0, 50).map((id) => comment("  ", idSpan(id))),
    ...(missingBases.length > 50 ? [comment("  and more, which the entries name")] : []),
  ];
}

/** An anchor is an entry's offset. */
export function packListing(repository: Repository | undefined, order: PackOrder): Body {
  const entryLine = entryLines(repository, order);
  const body = pagedEntries(order.count, async (from, to, job) => {
    await order.expectReads(2 * (to - from), job);
    const lines: Line[] = [];
    for (let position = from; position < to; position++) {
      const made = orError(() => entryLine(position));
      lines.push(made instanceof Error ? entryFaultLine(repository, order.pack, made) : made);
      if (position % 64 === 0 && job.isDue) await job.pause();
    }
    return to === order.count ? [...lines, ...(await chainLengths(order, job))] : lines;
  });
  return { ...body, pageOf: (offset) => Math.floor(Math.max(0, order.positionAround(offset)) / ENTRIES_PER_PAGE) + 1 };
}

/** Git cannot find an object in a pack that has no idx or no repository, so there an id leads to its entry. */
export function idSpansIn(
  repository: Repository | undefined,
  { pack }: PackOrder,
): (id: ObjectId, offset: number) => Span {
  if (repository && pack.idxSource && pack.path.startsWith(repository.commonDir)) return (id) => idSpan(id);
  return (id, offset) => {
    const address = addressOf("entry", repository?.home, { subject: pack.path, detail: String(offset) });
    return { text: id, kind: "id", target: viewTarget(address) };
  };
}

function entryLines(repository: Repository | undefined, order: PackOrder): (position: number) => Line {
  const spanOf = idSpansIn(repository, order);
  const idAt = (position: number) => spanOf(order.idAt(position), order.offsetAt(position));
  const bytes = addressOf("file", repository?.home, { subject: order.pack.path, form: "bytes" });
  return (position) => {
    const { entry, type, depth, basePosition } = order.summaryAt(position);
    const { offset } = entry;
    const spans: Span[] = [
      idAt(position),
      SPACE,
      { text: type.padEnd(6), kind: "keyword" },
      { text: ` ${entry.size} ${order.offsetAt(position + 1) - offset} `, kind: "number" },
      { text: String(offset), kind: "number", target: viewTarget(bytes, offset) },
    ];
    if (basePosition !== undefined) spans.push({ text: ` ${depth} `, kind: "number" }, idAt(basePosition));
    return { spans, anchor: offset };
  };
}

/** The summary with which `git verify-pack -v` ends. It needs every entry's header. */
async function chainLengths(order: PackOrder, job: Job): Promise<Line[]> {
  const counts: number[] = [];
  for (let position = 0; position < order.count; position++) {
    const depth = orError(() => order.depthAt(position));
    if (typeof depth === "number") counts[depth] = (counts[depth] ?? 0) + 1;
    if (position % 256 === 0 && job.isDue) await job.pause("Measuring delta chains", position, order.count);
  }
  return counts.flatMap((count, depth) =>
    line(`${depth === 0 ? "non delta" : `chain length = ${depth}`}: ${count} object${count === 1 ? "" : "s"}`),
  );
}
