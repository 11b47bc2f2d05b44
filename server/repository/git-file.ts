import { basename, dirname } from "node:path";
import { HASH_ALGORITHMS, type HashAlgorithm, SHA1 } from "../formats/hash.ts";
import { type BinaryFormat, guessHash, identify } from "../formats/identify.ts";
import { pathWithin } from "./discovery.ts";
import { ifSound } from "./errors.ts";
import { FileSource } from "./file-source.ts";
import { siblingOf } from "./objects/pack.ts";
import type { Repository } from "./repository.ts";

/** One of git's binary files, opened. */
export interface BinaryFile {
  path: string;
  format: BinaryFormat;
  source: FileSource;
  hash: HashAlgorithm;
  /** The repository in which its ids are looked up, if there is one with the same hash. */
  repository: Repository | undefined;
}

/** A path as git's documentation gives it: from this worktree's git folder, or else from the common one. */
export function nameInGitFolder({ gitDir, commonDir }: Repository, path: string): string | undefined {
  return pathWithin(gitDir, path) ?? pathWithin(commonDir, path);
}

/** A file too damaged to be known by its content is known by its place. */
const PLACES: [RegExp, BinaryFormat][] = [
  [/^(worktrees\/[^/]+\/)?(index|sharedindex\.[0-9a-f]+)$/, "index"],
  [/^objects\/pack\/[^/]+\.pack$/, "pack"],
  [/^objects\/pack\/[^/]+\.idx$/, "idx"],
  [/^objects\/pack\/.+\.rev$/, "rev"],
  [/^objects\/pack\/[^/]+\.mtimes$/, "mtimes"],
  [/^objects\/pack\/.+\.bitmap$/, "bitmap"],
  [/^objects\/pack\/(multi-pack-index|.+\.midx)$/, "midx"],
  [/^objects\/info\/(commit-graph|commit-graphs\/[^/]+\.graph)$/, "commit-graph"],
  [/^(worktrees\/[^/]+\/)?reftable\/[^/]+\.(ref|log)$/, "reftable"],
  [/^objects\/[0-9a-f]{2}\/[0-9a-f]{38,62}$/, "loose"],
];

export function formatOfPlace(name: string): BinaryFormat | undefined {
  return PLACES.find(([place]) => place.test(name))?.[1];
}

export function binaryFormatOf(source: FileSource, repository: Repository | undefined): BinaryFormat | undefined {
  const name = repository && nameInGitFolder(repository, source.path);
  return (name ? formatOfPlace(name) : undefined) ?? identify(source);
}

/** The id that a loose object's path spells, if it spells one. */
export function idOfLoosePath(path: string): string | undefined {
  const id = basename(dirname(path)) + basename(path);
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(id) ? id : undefined;
}

/** Nothing if the file is not in one of git's binary formats. */
export function openBinaryFile(path: string, repository: Repository | undefined): BinaryFile | undefined {
  const source = FileSource.open(path);
  const format = binaryFormatOf(source, repository);
  if (!format) return undefined;
  const isOwn = repository && nameInGitFolder(repository, path) !== undefined;
  const hash = (isOwn ? repository.hash : hashOfCopy(format, source)) ?? repository?.hash ?? SHA1;
  return { path, format, source, hash, repository: hash === repository?.hash ? repository : undefined };
}

function hashOfCopy(format: BinaryFormat, source: FileSource): HashAlgorithm | undefined {
  const named = format === "loose" ? idOfLoosePath(source.path) : /-([0-9a-f]+)\.\w+$/.exec(source.path)?.[1];
  const ofIdx =
    format === "pack" ? ifSound(() => guessHash("idx", FileSource.open(siblingOf(source.path, "idx")))) : undefined;
  return ofIdx ?? guessHash(format, source) ?? HASH_ALGORITHMS.find(({ size }) => size * 2 === named?.length);
}
