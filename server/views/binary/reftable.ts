import { dirname, join } from "node:path";
import { isNullId, type ObjectId } from "../../formats/hash.ts";
import { attempt, FormatError, type Problem } from "../../formats/problem.ts";
import type { Block } from "../../formats/reftable/block.ts";
import { blockTitle, describeKey, readReftable } from "../../formats/reftable/file.ts";
import { isExistenceMarker, type LogRecord, type RefRecord, type TableRecord } from "../../formats/reftable/record.ts";
import { Table } from "../../formats/reftable/table.ts";
import { grouped } from "../../formats/text.ts";
import { inFile, orError } from "../../repository/errors.ts";
import { isFile } from "../../repository/files.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import {
  BLANK,
  byteTarget,
  comment,
  errorLine,
  fileTarget,
  idSpan,
  joined,
  line,
  link,
  type Piece,
  problemLine,
  refSpan,
  shortIdSpan,
} from "../lines.ts";
import { type Body, type Line, pagedLines, type Span } from "../view.ts";
import { counted, dateOf } from "../words.ts";
import type { FilePresenter } from "./presenter.ts";

const PAGE_BYTES = 32 * 1024;
/** In the bytes form. A block of git's usual size holds fewer. */
const SHOWN_LOG_RECORDS = 100;
/** A log block is compressed, so a page of the file may hold millions of records. */
const MOST_LINES = 50_000;

const COLUMNS: Record<TableRecord["kind"], string> = {
  ref: "Columns: update index, value, ref. ^{} marks the object behind a tag. A deletion hides the ref in older tables.",
  obj: "Columns: the start of an object's id, the ref blocks that hold a ref to it.",
  log: "Columns: update index, ref, old value, new value, when, who, why. Each ref's newest entry comes first.",
  index: "Columns: a block's position, the last key in that block.",
};

export const presentReftable: FilePresenter = (file) => {
  const { path, source, hash, repository } = file;
  const table = orError(() => inFile(path, () => new Table(source, hash)));
  const listPath = join(dirname(path), "tables.list");
  const list = isFile(listPath) ? link("tables.list", { kind: "file", path: listPath }) : "tables.list";
  const about = [
    comment("A reftable: refs and reflog entries, sorted by name. It is one layer of the stack that ", list, " names,"),
    comment("and newer layers override it. Each change to the refs gets the next number, its update index."),
  ];
  const command = "git for-each-ref --include-root-refs; git reflog --all";
  if (table instanceof Error) {
    const body = pagedLines([errorLine(repository, table)]);
    return { about, command, decode: readReftable, listing: () => ({ body }) };
  }
  return {
    about: [...about, factsLine(table)],
    command,
    decode: (reader) => readReftable(reader, table),
    explainCompressed({ streamAt }) {
      const headerAt = streamAt - 4;
      return inflatedLines(file, table, table.blockAt(headerAt === table.header.size ? 0 : headerAt));
    },
    listing: () => ({ body: listing(file, table) }),
  };
};

function factsLine({ header: { version, blockSize, minUpdateIndex, maxUpdateIndex }, hash }: Table): Line {
  const blocks = blockSize === 0 ? "unaligned blocks" : `blocks of ${grouped(blockSize)} bytes`;
  const updates =
    minUpdateIndex === maxUpdateIndex ? `index ${minUpdateIndex}` : `indexes ${minUpdateIndex} to ${maxUpdateIndex}`;
  return comment(`Version ${version}, ${hash.title}, ${blocks}, update ${updates}.`);
}

/** Pages are byte ranges of the file, and an anchor is a byte's offset. */
function listing(file: BinaryFile, table: Table): Body {
  const pages = Math.ceil(table.blocksEnd / PAGE_BYTES);
  const faultLine = (problem: Problem) => problemLine(file.repository, file.path, problem);
  return {
    pages,
    pageOf: (offset) => Math.floor(offset / PAGE_BYTES) + 1,
    async page(page, job) {
      const start = (page - 1) * PAGE_BYTES;
      const end = start + PAGE_BYTES;
      const lines = table.sections.length === 0 ? [comment("It holds no records.")] : [];
      let explained: string | undefined;
      for (const block of table.blocksBetween(start, end)) {
        if (block instanceof FormatError) {
          lines.push(faultLine(block));
          continue;
        }
        const isStart = block.offset >= start;
        // The records of a log block have no offsets in the file, so all go on the page where it starts.
        if (!isStart && (block.kind === "log" || block.restartsAt <= start)) continue;
        if (isStart) lines.push(BLANK, headingLine(file, table, block));
        if (explained !== block.kind) lines.push({ ...comment(COLUMNS[block.kind]), repeats: !isStart });
        explained = block.kind;
        const addRecords = () => {
          for (const record of isStart ? block.records() : block.recordsNear(start)) {
            if (record.kind !== "log" && record.offset >= end) return;
            if (lines.length >= MOST_LINES)
              throw new FormatError(
                block.headerAt,
                `has more records on this page than the limit of ${grouped(MOST_LINES)}`,
              );
            if (isStart || record.offset >= start) lines.push(...recordLines(file, table, block, record));
          }
        };
        attempt(addRecords, (problem) => lines.push(faultLine(problem)));
        if (job.isDue) await job.pause();
      }
      return page === pages ? [...lines, ...table.problems.map(faultLine)] : lines;
    },
  };
}

function offsetSpan({ repository, path }: BinaryFile, offset: number, text = String(offset)): Span {
  return { text, kind: "number", target: byteTarget(repository, path, offset) };
}

function headingLine(file: BinaryFile, table: Table, block: Block): Line {
  const title: Span = { text: `${blockTitle(table, block)} at `, kind: "heading" };
  return {
    ...comment(title, offsetSpan(file, block.headerAt, String(block.offset))),
    heading: 1,
    anchor: block.offset,
  };
}

function recordLines(file: BinaryFile, table: Table, block: Block, record: TableRecord): Line[] {
  const toBlock = (offset: number): Span => ({
    text: String(offset),
    kind: "number",
    target: fileTarget(file.repository, file.path, offset),
  });
  switch (record.kind) {
    case "ref":
      return refLines(file, record);
    case "log":
      return [
        line({ text: String(record.updateIndex), kind: "number" }, " ", refSpan(record.name), ...logPieces(record)),
      ];
    case "obj": {
      const blocks = record.blocks.length > 0 ? joined(record.blocks.map(toBlock), " ") : ["too many to list"];
      return [line(idSpan(describeKey(table, block, record.key)), " ", ...blocks)];
    }
    case "index":
      return [line(toBlock(record.block), " ", { text: describeKey(table, block, record.key), kind: "value" })];
  }
}

function refLines(file: BinaryFile, { name, value, updateIndex, offset }: RefRecord): Line[] {
  const holding = (...pieces: Piece[]) =>
    line(offsetSpan(file, offset, String(updateIndex)), " ", ...pieces, " ", refSpan(name));
  if (value.kind === "deleted") return [holding({ text: "deleted", kind: "keyword" })];
  if (value.kind === "symbolic") return [holding("ref: ", refSpan(value.target))];
  const peeled = value.peeled ? [line(...holding(idSpan(value.peeled)).spans, "^{}")] : [];
  return [holding(idSpan(value.id)), ...peeled];
}

function logPieces({ entry }: LogRecord): Piece[] {
  if (!entry) return [" ", { text: "deleted", kind: "keyword" }];
  if (isExistenceMarker(entry)) return [" ", { text: "marker", kind: "keyword" }, ": the reflog exists, even if empty"];
  const { oldId, newId, identity, message } = entry;
  const side = (id: ObjectId) => (isNullId(id) ? "(none)" : shortIdSpan(id));
  const who = ` ${dateOf(identity)} ${identity.person}${message ? ": " : ""}`;
  return [" ", side(oldId), " -> ", side(newId), who, { text: message, kind: "value" }];
}

function inflatedLines(file: BinaryFile, table: Table, block: Block): Line[] {
  const { repository, path } = file;
  const size = counted(block.offset + block.length - block.headerAt - 4, "byte");
  const lines = [
    comment(`Inflates to ${size}: these log records, and then ${counted(block.restartCount, "restart point")}.`),
    comment(COLUMNS.log),
  ];
  const addRecords = () => {
    let shown = 0;
    for (const record of block.records()) {
      if (shown++ === SHOWN_LOG_RECORDS) {
        lines.push(comment("  ... ", link("the rest", fileTarget(repository, path, block.offset))));
        return;
      }
      for (const { spans } of recordLines(file, table, block, record)) lines.push(comment("  ", ...spans));
    }
  };
  attempt(addRecords, (problem) => lines.push(problemLine(repository, path, problem)));
  return lines;
}
