import { Reader } from "../../formats/reader.ts";
import { Recording } from "../../formats/recording.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import { problemLine } from "../lines.ts";
import type { Line } from "../view.ts";

/** For the end of a listing: what a decoder finds wrong with the file's layout and its checksum. */
export function trailerProblems(
  { source, hash, path, repository }: BinaryFile,
  decode: (reader: Reader) => unknown,
): Line[] {
  const reader = new Reader(source, hash, new Recording(source.size - 1, source.size));
  reader.recover(() => decode(reader));
  return reader.problems.map((problem) => problemLine(repository, path, problem));
}
