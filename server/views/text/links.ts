import { isBinary } from "../../formats/object/object.ts";
import { findRepository } from "../../repository/discovery.ts";
import { ifSound } from "../../repository/errors.ts";
import { FileSource } from "../../repository/file-source.ts";
import { statOf } from "../../repository/files.ts";
import { binaryFormatOf, formatOfPlace, nameInGitFolder } from "../../repository/git-file.ts";
import { fileTarget } from "../lines.ts";
import type { Target } from "../view.ts";

/** A text file opens as it is; a binary file, or a folder of a git folder, as its view. Nothing else opens. */
export function targetOfPath(path: string, repository = ifSound(() => findRepository(path))): Target | undefined {
  const stats = statOf(path);
  const name = repository && nameInGitFolder(repository, path);
  if (stats?.isDirectory()) return name === undefined ? undefined : fileTarget(repository, path);
  if (!stats?.isFile()) return undefined;
  if (name && formatOfPlace(name)) return fileTarget(repository, path);
  return ifSound((): Target => {
    const source = FileSource.open(path);
    const hasView = binaryFormatOf(source, repository) || (name && isBinary(source.read(0, 8000)));
    return hasView ? fileTarget(repository, path) : { kind: "file", path };
  });
}
