import { createHash } from "node:crypto";
import { readlinkSync, type Stats } from "node:fs";
import { join, posix } from "node:path";
import { LRUCache } from "lru-cache";
import type { ObjectId } from "../formats/hash.ts";
import type { IndexEntry } from "../formats/index/entry.ts";
import { canonicalMode, MODE } from "../formats/mode.ts";
import { encodeObjectHeader, hashObject } from "../formats/object/object.ts";
import { fromBytes } from "../formats/text.ts";
import { Attributes } from "./attributes.ts";
import type { Config } from "./config.ts";
import { isDataError } from "./errors.ts";
import { FileSource } from "./file-source.ts";
import { osPath, statOf } from "./files.ts";
import { stampOf } from "./freshness.ts";
import type { Job } from "./job.ts";
import type { Repository } from "./repository.ts";

/** Something that git may do to a file on its way into a blob, and that this program does not do. */
export type Conversion = "filter" | "ident" | "working-tree-encoding" | "line ends";

export type FileState =
  { kind: "same" | "changed" | "missing" } | { kind: "unknown"; because: Conversion | "unreadable" };

const CHUNK_SIZE = 1024 * 1024;
const hashes = new LRUCache<string, ObjectId>({ max: 20_000 });

/** Compares files with their index entries, as the work tree is while one request is answered. */
export class WorkTree {
  private attributes: Attributes | undefined;
  private readonly config: Config;
  private readonly realFolders = new Map<string, boolean>([[".", true]]);

  constructor(
    private readonly repository: Repository,
    private readonly root: string,
  ) {
    this.config = repository.config;
  }

  /** Where a tracked path is on disk. Nothing if it would lead out of the work tree, by `..` or through a link. */
  locate(path: string): string | undefined {
    const isPlain = !/(^|[/\\])\.\.([/\\]|$)|^[/\\]|^$/.test(path);
    return isPlain && this.isRealFolder(posix.dirname(path)) ? join(this.root, path) : undefined;
  }

  /** By `stat` if that shows no change; otherwise by hashing the file. */
  async compare(entry: IndexEntry, indexWrittenAtMs: number, job: Job): Promise<FileState> {
    const path = fromBytes(entry.path);
    const file = this.locate(path);
    const stats = file && statOf(file, { followLinks: false });
    if (!file || !stats) return { kind: "missing" };
    const mode = canonicalMode(entry.mode);
    if (mode === MODE.gitlink || mode === MODE.tree) return { kind: stats.isDirectory() ? "same" : "changed" };
    if (stats.isDirectory()) return { kind: "missing" };
    if (!this.hasMode(stats, mode)) return { kind: "changed" };
    if (matchesStat(entry, stats) && stats.mtimeMs < indexWrittenAtMs) return { kind: "same" };
    if (stats.isSymbolicLink()) {
      const content = readlinkSync(osPath(file), "buffer");
      return { kind: hashObject(this.repository.hash, { type: "blob", content }) === entry.id ? "same" : "changed" };
    }
    try {
      if ((await this.hashFile(file, false, job)) === entry.id) return { kind: "same" };
      const because = this.conversionOf(path);
      const isExplained = because === "line ends" ? (await this.hashFile(file, true, job)) === entry.id : true;
      return because && isExplained ? { kind: "unknown", because } : { kind: "changed" };
    } catch (error) {
      if (isDataError(error)) return { kind: "unknown", because: "unreadable" };
      throw error;
    }
  }

  conversionOf(path: string): Conversion | undefined {
    this.attributes ??= new Attributes(this.repository, this.root);
    const states = this.attributes.of(path);
    const named = (["filter", "ident", "working-tree-encoding"] as const).find((name) => states.get(name));
    if (named) return named;
    const text = states.get("text") ?? states.get("crlf");
    if (text === false) return undefined;
    // Git for Windows turns `core.autocrlf` on in a system file whose place only git knows.
    const automatic =
      this.config.text("core.autocrlf")?.toLowerCase() === "input" ||
      (this.config.boolean("core.autocrlf") ?? process.platform === "win32");
    return text || states.get("eol") || automatic ? "line ends" : undefined;
  }

  private isRealFolder(path: string): boolean {
    let isReal = this.realFolders.get(path);
    if (isReal === undefined) {
      isReal =
        this.isRealFolder(posix.dirname(path)) &&
        !statOf(join(this.root, path), { followLinks: false })?.isSymbolicLink();
      this.realFolders.set(path, isReal);
    }
    return isReal;
  }

  private hasMode(stats: Stats, mode: number): boolean {
    if (mode === MODE.symlink)
      return stats.isSymbolicLink() || (stats.isFile() && this.config.boolean("core.symlinks") === false);
    return stats.isFile() && (canonicalMode(stats.mode) === mode || this.config.boolean("core.filemode") === false);
  }

  private async hashFile(path: string, dropCarriageReturns: boolean, job: Job): Promise<ObjectId> {
    const { hash } = this.repository;
    const key = `${hash.name}:${dropCarriageReturns}:${stampOf(path)}:${path}`;
    const known = hashes.get(key);
    if (known) return known;
    const source = FileSource.open(path);
    const eachChunk = async (use: (chunk: Buffer) => void) => {
      for (let at = 0; at < source.size; at += CHUNK_SIZE) {
        use(
          dropCarriageReturns ? withoutCarriageReturns(source.read(at, CHUNK_SIZE + 1)) : source.read(at, CHUNK_SIZE),
        );
        if (job.isDue) await job.pause(`Hashing ${path}`, at, source.size);
      }
    };
    let size = dropCarriageReturns ? 0 : source.size;
    if (dropCarriageReturns) await eachChunk((chunk) => (size += chunk.length));
    const state = createHash(hash.name).update(encodeObjectHeader({ type: "blob", size }));
    await eachChunk((chunk) => state.update(chunk));
    const id = state.digest("hex");
    hashes.set(key, id);
    return id;
  }
}

/** Turns CRLF into LF. The chunk comes with the first byte of the next one, in case a pair lies across them. */
function withoutCarriageReturns(bytes: Buffer): Buffer {
  const text = bytes.toString("latin1").replaceAll("\r\n", "\n");
  return Buffer.from(bytes.length > CHUNK_SIZE ? text.slice(0, -1) : text, "latin1");
}

function matchesStat({ stat }: IndexEntry, stats: Stats): boolean {
  // Some builds of git, and other implementations, store no nanoseconds or no inode.
  const sameTime = (seconds: number, nanoseconds: number, actualMs: number) =>
    nanoseconds === 0
      ? seconds === Math.floor(actualMs / 1000)
      : Math.abs(seconds * 1000 + nanoseconds / 1e6 - actualMs) < 0.001;
  return (
    stat.size === stats.size % 2 ** 32 &&
    sameTime(stat.mtimeSeconds, stat.mtimeNanoseconds, stats.mtimeMs) &&
    sameTime(stat.ctimeSeconds, stat.ctimeNanoseconds, stats.ctimeMs) &&
    (stat.inode === 0 || stat.inode === stats.ino % 2 ** 32)
  );
}
