import { FormatError } from "../../formats/problem.ts";
import type { Block } from "../../formats/reftable/block.ts";
import type { TableRecord } from "../../formats/reftable/record.ts";
import { Table } from "../../formats/reftable/table.ts";
import type { BinaryFile } from "../git-file.ts";
import type { Check } from "./findings.ts";

/** A table's ids are not looked up: a newer table may have replaced a ref whose object has since been pruned. */
export async function checkReftable({ path, source, hash }: BinaryFile, { findings, job }: Check): Promise<void> {
  const table = new Table(source, hash);
  findings.addProblems(path, table.problems);
  const lastKeys = new Map<number, string>();
  let previous: TableRecord | undefined;
  for (const block of table.blocksBetween(0, source.size)) {
    if (block instanceof FormatError) {
      findings.addProblems(path, [block]);
      continue;
    }
    await findings.during(path, () => {
      const records = [...block.records()];
      const [first] = records;
      if (first && first.kind !== "index" && first.kind === previous?.kind && first.key <= previous.key)
        throw new FormatError(block.headerAt, "has a block whose keys do not come after those of the block before");
      previous = records.at(-1);
      lastKeys.set(block.offset, previous?.key ?? "");
      checkRestarts(block, records);
      for (const record of records) checkRecord(table, record, lastKeys);
    });
    if (job.isDue) await job.pause("Checking a reftable", block.offset, source.size);
  }
}

function checkRestarts(block: Block, records: TableRecord[]): void {
  const keys = new Map(records.map(({ offset, key }) => [offset, key]));
  for (let position = 0; position < block.restartCount; position++) {
    const offset = block.restartAt(position);
    const [record] = block.records(offset);
    if (record?.key !== keys.get(offset))
      throw new FormatError(block.headerAt, "has a block with a restart point where no whole key starts");
  }
}

/** `lastKeys` has the last key of each block so far that could be read. */
function checkRecord(table: Table, record: TableRecord, lastKeys: Map<number, string>): void {
  const fail = (message: string) => {
    throw new FormatError(record.offset, message);
  };
  if (record.kind === "index" && lastKeys.get(record.block) !== record.key)
    fail("has an index record that does not give the last key of a sound block");
  if (record.kind === "obj" && record.blocks.some((block) => !lastKeys.has(block)))
    fail("has an object record that leads to no sound block");
  if (record.kind !== "ref") return;
  if (record.updateIndex > table.header.maxUpdateIndex) fail(`gives ${record.name} an update index past the table's`);
}
