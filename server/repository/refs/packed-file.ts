import type { HashAlgorithm, ObjectId } from "../../formats/hash.ts";
import { LF } from "../../formats/reader.ts";
import { isValidRefName } from "../../formats/refs/name.ts";
import {
  endOfRecord,
  type PackedRef,
  parsePackedRefs,
  searchSorted,
  startOfRecord,
} from "../../formats/refs/packed.ts";
import { firstWhere } from "../../formats/source.ts";
import { fromBytes, toBytes } from "../../formats/text.ts";
import { DamageError, orError } from "../errors.ts";
import { readFile } from "../files.ts";
import type { Steps } from "./steps.ts";
import type { StoredRef } from "./store.ts";

const PARSED_AT_ONCE = 32 * 1024;
const MOST_ERRORS = 20;

interface Listing {
  names: string[];
  errors: Error[];
  /** For a file that cannot be searched by position: the line of each name. */
  lines?: Map<string, number>;
}

/** One version of `packed-refs`. Only its listing parses all of it. */
export class PackedFile {
  private readonly bytes: Buffer;
  private readonly error: Error | undefined;
  private readonly traits: string[];
  /** As far as they have been needed. */
  private readonly lineStarts = [0];
  private listed: Listing | undefined;

  constructor(
    readonly path: string,
    private readonly hash: HashAlgorithm,
  ) {
    const bytes = orError(() => readFile(path));
    this.error = bytes instanceof Error ? bytes : undefined;
    this.bytes = bytes instanceof Buffer ? bytes : Buffer.alloc(0);
    this.traits = this.parse(0, this.bytes.indexOf(LF) + 1).traits;
  }

  /** Whether every ref that leads to an id has that id in its record. */
  get isFullyPeeled(): boolean {
    return this.bytes.length === 0 || this.traits.includes("fully-peeled");
  }

  read(name: string): StoredRef | undefined {
    const start = this.startOf(name);
    const ref = start === undefined ? undefined : this.recordAt(start);
    if (start === undefined || ref?.name !== name) return undefined;
    // Where the header promises peeled values, a ref without one is known not to name a tag.
    const isPromised = this.isFullyPeeled || (this.traits.includes("peeled") && name.startsWith("refs/tags/"));
    const lineOfRef = () => this.lineOf(start);
    return {
      name,
      value: { kind: "direct", id: ref.id, peeled: ref.peeled ?? (isPromised ? ref.id : undefined) },
      storage: {
        kind: "packed",
        path: this.path,
        get line() {
          return lineOfRef();
        },
      },
    };
  }

  /** The names whose records hold an id. */
  *namesWith(id: ObjectId): Generator<string> {
    const { bytes } = this;
    for (let at = bytes.indexOf(id, 0, "latin1"); at >= 0; at = bytes.indexOf(id, endOfRecord(bytes, at), "latin1")) {
      const ref = this.recordAt(startOfRecord(bytes, at));
      if (ref && isValidRefName(ref.name)) yield ref.name;
    }
  }

  *listing(): Steps<Listing> {
    if (this.listed) return this.listed;
    const { bytes, path } = this;
    const names: string[] = [];
    const errors = this.error ? [this.error] : [];
    const lines = this.traits.includes("sorted") ? undefined : new Map<string, number>();
    for (let start = 0; start < bytes.length; ) {
      const end = endOfRecord(bytes, start + PARSED_AT_ONCE);
      const { refs, malformedLines } = this.parse(start, end);
      const fault = (line: number, cause: string) => {
        if (errors.length < MOST_ERRORS)
          errors.push(new DamageError(path, `line ${this.lineOf(start) + line + 1} ${cause}`));
      };
      for (const line of malformedLines) fault(line, 'is not "id name" or "^id"');
      const firstLine = lines ? this.lineOf(start) : 0;
      for (const { name, line } of refs) {
        if (isValidRefName(name)) names.push(name);
        else fault(line, "has a name that no ref may have, so git ignores it");
        lines?.set(name, firstLine + line);
      }
      start = end;
      yield;
    }
    if (lines) this.lineOf(bytes.length);
    this.listed = { names, errors, lines };
    return this.listed;
  }

  private startOf(name: string): number | undefined {
    if (this.traits.includes("sorted")) return searchSorted(this.bytes, toBytes(name), this.hash);
    if (this.listed?.lines) return this.lineStarts[this.listed.lines.get(name) ?? -1];
    const at = this.bytes.lastIndexOf(toBytes(` ${name}\n`));
    return at < 0 ? undefined : startOfRecord(this.bytes, at);
  }

  private recordAt(start: number): PackedRef | undefined {
    return this.parse(start, endOfRecord(this.bytes, start)).refs[0];
  }

  private parse(start: number, end: number) {
    return parsePackedRefs(fromBytes(this.bytes.subarray(start, end)), this.hash);
  }

  private lineOf(start: number): number {
    const { bytes, lineStarts } = this;
    for (let last = lineStarts.at(-1) ?? 0; last < start; lineStarts.push(last))
      last = bytes.indexOf(LF, last) + 1 || bytes.length;
    return firstWhere(lineStarts.length, (line) => (lineStarts[line] ?? 0) >= start);
  }
}
