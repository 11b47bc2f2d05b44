import { basename } from "node:path";
import type { BinaryFormat } from "../formats/identify.ts";
import { pathWithin } from "../repository/discovery.ts";
import { NotFoundError } from "../repository/errors.ts";
import { statOf } from "../repository/files.ts";
import { type BinaryFile, nameInGitFolder, openBinaryFile } from "../repository/git-file.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import type { Address } from "./address.ts";
import { presentBitmap } from "./bitmap.ts";
import { presentBundle } from "./bundle.ts";
import { BYTES_LEGEND, bytesBody } from "./bytes/body.ts";
import { presentCommitGraph } from "./commit-graph.ts";
import type { FilePresenter } from "./file-presenter.ts";
import { presentIdx } from "./idx.ts";
import { presentIndex } from "./index.ts";
import { presentMidx } from "./midx.ts";
import { presentMtimes } from "./mtimes.ts";
import { presentLooseFile } from "./objects/loose-file.ts";
import { presentPack } from "./pack.ts";
import { presentReftable } from "./reftable.ts";
import { presentRev } from "./rev.ts";
import { textFileView } from "./text-file.ts";
import type { View } from "./view.ts";
import { shellWord } from "./words.ts";

const PRESENTERS: Record<BinaryFormat, FilePresenter> = {
  index: presentIndex,
  pack: presentPack,
  idx: presentIdx,
  rev: presentRev,
  mtimes: presentMtimes,
  bitmap: presentBitmap,
  midx: presentMidx,
  "commit-graph": presentCommitGraph,
  bundle: presentBundle,
  reftable: presentReftable,
  loose: presentLooseFile,
};

/** The view of a file, by what the file turns out to be. */
export async function fileView(address: Address, repository: Repository | undefined, job: Job): Promise<View> {
  const path = address.subject;
  if (!statOf(path)) throw new NotFoundError(`${path}: no such file`);
  const file = openBinaryFile(path, repository);
  if (file) return binaryFileView(address, file, job);
  if (repository && nameInGitFolder(repository, path) !== undefined) return textFileView(address, repository);
  throw new NotFoundError(`${path}: not a file of git's`);
}

async function binaryFileView(address: Address, file: BinaryFile, job: Job): Promise<View> {
  const { path, repository, source, hash, format } = file;
  const shown = shellWord((repository && pathWithin(repository.home, path)) || path);
  const {
    about,
    command,
    alsoRead = [],
    decode,
    explainCompressed,
    listing,
    lenses,
  } = await PRESENTERS[format](file, shown, job);
  const name = basename(path);
  const view = {
    address,
    repository,
    command,
    source: path,
    sources: [path, ...alsoRead],
    forms: ["listing", "bytes"],
    lenses,
  } satisfies Partial<View>;
  if (address.form === "bytes") {
    const body = bytesBody({ source, hash, format, repository, path, decode, explainCompressed });
    return {
      ...view,
      title: `${name} (bytes)`,
      fileName: `${name}.bytes.gitfiles`,
      intro: [...about, BYTES_LEGEND],
      body,
    };
  }
  const { columns = [], ...listed } = await listing();
  return { ...view, title: name, fileName: `${name}.gitfiles`, intro: [...about, ...columns], ...listed };
}
