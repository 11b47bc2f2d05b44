import type { BinaryFile } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import type { BytesSubject } from "../bytes/body.ts";
import type { Body, Line, View } from "../view.ts";

export interface Listing extends Partial<Pick<View, "title" | "fileName" | "intro" | "exactBytes" | "actions">> {
  /** Commentary on what the columns mean. */
  columns?: Line[];
  body: Body;
}

/** All that a binary format has to supply to get both its forms, in every editor and in the terminal. */
export interface FilePresentation
  extends Pick<BytesSubject, "decode" | "explainCompressed">,
    Pick<View, "command" | "lenses"> {
  /** Commentary on what the file is, at the top of both forms. */
  about: Line[];
  /** Other files that the views are made from. */
  alsoRead?: string[];
  listing(): Listing | Promise<Listing>;
}

/** `shellPath` is the file's path as a word for the git command. A presenter reports damage; it does not throw it. */
export type FilePresenter = (
  file: BinaryFile,
  shellPath: string,
  job: Job,
) => FilePresentation | Promise<FilePresentation>;
