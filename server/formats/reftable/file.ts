import { attempt, FormatError } from "../problem.ts";
import type { Reader } from "../reader.ts";
import type { Note, Recording, Shown } from "../recording.ts";
import { grouped } from "../text.ts";
import { readZlibStream } from "../zlib.ts";
import { type Block, RESTART_SIZE, readBlockHeader } from "./block.ts";
import { readFooter, readHeader } from "./frame.ts";
import { hexOfKey, type Key, nameOfKey, parseLogKey, readRecord, type TableRecord } from "./record.ts";
import { Table } from "./table.ts";

const TITLES = { ref: "Ref", obj: "Object", log: "Log" };

export function blockTitle(table: Table, { kind, offset }: Block): string {
  return kind === "index"
    ? `${TITLES[table.sectionAround(offset)?.kind ?? "ref"]} index block`
    : `${TITLES[kind]} block`;
}

/** An index holds keys of the kind that its section has. */
export function describeKey(table: Table, block: Block, key: Key): string {
  if (table.sectionAround(block.offset)?.kind === "obj") return hexOfKey(key);
  const log = parseLogKey(key);
  return log ? `${log.name}, update index ${log.updateIndex}` : nameOfKey(key);
}

/** A whole reftable: the header, the blocks on the recorded page, and the footer. */
export function readReftable(reader: Reader, opened?: Table): void {
  reader.heading(1, "Header");
  const header = readHeader(reader);
  const table = opened ?? new Table(reader.source, reader.hash);
  const { recording } = reader;
  if (recording) {
    for (const block of table.blocksBetween(recording.start, recording.end)) {
      if (block instanceof FormatError) reader.problem(block.message, block.offset);
      else reader.recover(() => readBlock(reader, recording, table, block));
    }
  }
  if (table.footerAt === undefined) {
    for (const { message, offset } of table.problems) reader.problem(message, offset);
    return;
  }
  reader.seek(table.footerAt).heading(1, "Footer");
  readFooter(reader, header);
}

function readBlock(reader: Reader, recording: Recording, table: Table, block: Block): void {
  reader.seek(block.headerAt).heading(1, `${blockTitle(table, block)} at ${block.offset}`);
  readBlockHeader(reader);
  if (block.kind === "log") {
    readZlibStream(reader, block.end - reader.offset, { kind: "log block" });
    return;
  }
  reader.recover(() => {
    let previous = "";
    for (const record of block.recordsNear(recording.start)) {
      if (record.offset >= recording.end) break;
      reader.seek(record.offset).heading(2, () => recordTitle(table, block, record));
      readRecord(reader, block.kind, previous, table.header.minUpdateIndex);
      previous = record.key;
    }
  });
  reader.seek(block.restartsAt).heading(2, "Restart points");
  reader.table(block.restartCount, RESTART_SIZE, "the restart points", (row) => {
    reader.u24("Restart offset", (offset) => showRestart(table, block, offset));
    block.restartAt(row);
  });
  reader.u16("Number of restart points");
  reader.skip(block.next - block.end, "Padding", (size) => `${grouped(size)} byte${size === 1 ? "" : "s"}`);
}

function recordTitle(table: Table, block: Block, record: TableRecord): Note {
  if (record.kind === "ref") return [{ text: record.name, link: { kind: "ref", name: record.name } }];
  const key = describeKey(table, block, record.key);
  return record.kind === "obj" ? ["Object ", { text: key, link: { kind: "object", id: key } }] : [`Up to ${key}`];
}

function showRestart(table: Table, block: Block, relative: number): Shown {
  const offset = block.offset + relative;
  const key = attempt(() => {
    const [record] = block.records(offset);
    return record && describeKey(table, block, record.key);
  });
  return { text: key ? `${relative} (${key})` : String(relative), link: { kind: "byte", offset } };
}
