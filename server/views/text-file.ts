import { basename } from "node:path";
import { isBinary } from "../formats/object/object.ts";
import { fromBytes } from "../formats/text.ts";
import { pathWithin } from "../repository/discovery.ts";
import { FileGoneError } from "../repository/errors.ts";
import { FileSource } from "../repository/file-source.ts";
import { readFile } from "../repository/files.ts";
import type { Repository } from "../repository/repository.ts";
import type { Address } from "./address.ts";
import { comment, textOf } from "./lines.ts";
import { hexDumpBody, textLines } from "./objects/blob.ts";
import { scanLine } from "./scan.ts";
import { pagedEntries, type View } from "./view.ts";
import { shellWord } from "./words.ts";

/** A file of the git folder that is in none of the binary formats. An anchor is a line's number. */
export function textFileView(address: Address, repository: Repository): View {
  const path = address.subject;
  const name = basename(path);
  const view = {
    address,
    repository,
    title: name,
    fileName: `${name}.gitfiles`,
    forms: ["listing"],
    command: `cat ${shellWord(pathWithin(repository.home, path) ?? path)}`,
    source: path,
    sources: [path],
  } satisfies Partial<View>;
  const source = FileSource.open(path);
  if (isBinary(source.read(0, 8000))) {
    return {
      ...view,
      intro: [comment("A binary file in no format that is known here, as a hex dump.")],
      body: hexDumpBody(source),
    };
  }
  const bytes = readFile(path);
  if (!bytes) throw new FileGoneError(path);
  const lines = textLines(fromBytes(bytes));
  return {
    ...view,
    intro: [comment(`${name}, one of git's text files.`)],
    body: pagedEntries(lines.length, (from, to) =>
      lines.slice(from, to).map((line, step) => ({
        ...line,
        spans: scanLine(repository, textOf(line), { isGitFile: true }),
        anchor: from + step,
      })),
    ),
  };
}
