import { basename } from "node:path";
import type { BinaryFormat } from "../formats/identify.ts";
import { findRepository, pathWithin } from "../repository/discovery.ts";
import { ifSound, NotFoundError } from "../repository/errors.ts";
import { isFolder, statOf } from "../repository/files.ts";
import { type BinaryFile, nameInGitFolder, openBinaryFile } from "../repository/git-file.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import type { Address } from "./address.ts";
import { presentBitmap } from "./binary/bitmap.ts";
import { presentBundle } from "./binary/bundle.ts";
import { presentCommitGraph } from "./binary/commit-graph.ts";
import { presentIdx } from "./binary/idx.ts";
import { presentIndex } from "./binary/index.ts";
import { presentMidx } from "./binary/midx.ts";
import { presentMtimes } from "./binary/mtimes.ts";
import { presentPack } from "./binary/pack.ts";
import type { FilePresenter } from "./binary/presenter.ts";
import { presentReftable } from "./binary/reftable.ts";
import { presentRev } from "./binary/rev.ts";
import { BYTES_LEGEND, bytesBody } from "./bytes/body.ts";
import { folderView } from "./folder.ts";
import { presentLooseFile } from "./objects/loose-file.ts";
import { textRoleOf } from "./text/role.ts";
import { textFileView } from "./text/view.ts";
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

/** The view of a file or a folder, by what it turns out to be. */
export async function fileView(address: Address, repository: Repository | undefined, job: Job): Promise<View> {
  const path = address.subject;
  if (!statOf(path)) throw new NotFoundError(`${path}: no such file`);
  // A link may lead into another git folder: a worktree's, a submodule's or an alternate's.
  const own = ifSound(() => findRepository(path)) ?? repository;
  if (isFolder(path)) {
    if (own && nameInGitFolder(own, path) !== undefined) return folderView(address, own);
    throw new NotFoundError(`${path}: not a folder of git's`);
  }
  const file = openBinaryFile(path, repository);
  if (file) return binaryFileView(address, file, job);
  const role = textRoleOf(own, path);
  if (role) return textFileView(address, role);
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
