import { attempt } from "../problem.ts";
import { Reader } from "../reader.ts";

/**
 * Runs of records whose sizes only reading them tells. Each run is walked once, so that a page of the bytes view reads
 * only its own records. One `RecordRuns` serves one file.
 */
export class RecordRuns {
  private readonly walked = new Map<string, number[]>();

  /** Moves past `count` records, or up to one that cannot be read, which `offsets` then leaves out. */
  read(reader: Reader, name: string, count: number, readRecord: (reader: Reader, position: number) => unknown): void {
    const bounds = this.walked.get(name) ?? walk(reader, count, readRecord);
    this.walked.set(name, bounds);
    const whole = bounds.length - 1;
    reader.records({ count: whole, offsetAt: (at) => bounds[at] ?? 0 }, (position) => readRecord(reader, position));
    // Reading the record that stopped the walk raises its fault.
    if (whole < count) readRecord(reader, whole);
  }

  /** Where each whole record of a run starts. */
  offsets(name: string): number[] {
    return this.walked.get(name)?.slice(0, -1) ?? [];
  }

  offsetOf(name: string, position: number): number | undefined {
    return this.walked.get(name)?.[position];
  }
}

function walk(from: Reader, count: number, readRecord: (reader: Reader, position: number) => unknown): number[] {
  const reader = new Reader(from.source, from.hash).seek(from.offset);
  reader.end = from.end;
  const bounds = [reader.offset];
  attempt(() => {
    for (let position = 0; position < count; position++) {
      readRecord(reader, position);
      bounds.push(reader.offset);
    }
  });
  return bounds;
}
