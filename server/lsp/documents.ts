import { basename } from "node:path";
import type { Position, Range } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { LIMITS } from "../formats/limits.ts";
import { findRepository, realLocation } from "../repository/discovery.ts";
import { ifSound } from "../repository/errors.ts";
import { isFile, readFile } from "../repository/files.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import { pathOfUri } from "../repository/uris.ts";
import { textOf } from "../views/lines.ts";
import { type Page, rangesOf } from "../views/page.ts";
import { scanLine } from "../views/scan.ts";
import { annotatorOf } from "../views/text/annotate.ts";
import { TELLING_LENGTH, textRoleOf } from "../views/text/role.ts";
import type { Line, Span } from "../views/view.ts";
import { placeOfUri } from "./delivered-views.ts";
import type { Session } from "./session.ts";

/** An ordinary file, a text file of git's or a view, as lines with spans. The features need not know which. */
export interface Document {
  repository: Repository | undefined;
  /** Set for a view. */
  page?: Page;
  /** Set for a file. */
  path?: string;
  /** Set for an open buffer of an ordinary file, in which no line bears on another. */
  plainBuffer?: TextDocument;
  /** Whether it is one of git's text files. */
  isGitText?: boolean;
  lineCount: number;
  /** With `column`, only the span there need be right. */
  line(number: number, column?: number): Line;
}

export async function documentAt(session: Session, uri: string, job: Job): Promise<Document | undefined> {
  const buffer = session.buffers.get(uri);
  const place = placeOfUri(uri);
  if (place) return viewDocument(await session.views.current(uri, place.address, job), buffer);
  const given = pathOfUri(uri);
  // A buffer with no file, such as a new one, is taken to belong to the first workspace folder.
  const path = given ? realLocation(given) : undefined;
  const origin = path ?? (buffer && session.folders[0]);
  // A `.git` file that leads nowhere has no repository, and is explained all the same.
  const isPointer = path !== undefined && basename(path) === ".git";
  const repository = origin ? (isPointer ? ifSound(() => findRepository(origin)) : findRepository(origin)) : undefined;
  const role = path ? textRoleOf(repository, path, buffer?.getText().slice(0, TELLING_LENGTH)) : undefined;
  if (!repository && !role) return undefined;
  if (repository) session.meet(repository);
  let text = buffer;
  const content = () => (text ??= TextDocument.create(uri, "", 0, textOnDisk(path)));
  let annotate: ReturnType<typeof annotatorOf> | undefined;
  return {
    repository,
    path,
    isGitText: role !== undefined,
    plainBuffer: role ? undefined : buffer,
    get lineCount() {
      return content().lineCount;
    },
    line(number, column) {
      if (!role || !path)
        return { spans: repository ? scanLine(repository, lineText(content(), number), { column }) : [] };
      annotate ??= annotatorOf(role, path, {
        text: content().getText(),
        startOf: (line) => content().offsetAt({ line, character: 0 }),
      });
      const { spans, remarks } = annotate(number, column);
      return {
        spans: role.repository ? spans : withLinks(spans, repository),
        // Finding a fault may take a look at the disk, which links and hovers are spared.
        get problem() {
          return remarks().find(({ problem }) => problem)?.problem;
        },
      };
    },
  };
}

/** In a copy of one of git's files, as in any file, an id is a link if the repository around it has that object. */
function withLinks(spans: Span[], repository: Repository | undefined): Span[] {
  if (!repository) return spans;
  return spans.flatMap((span) => scanLine(repository, span.text).map((part) => ({ ...span, ...part })));
}

function textOnDisk(path: string | undefined): string {
  const bytes = path && isFile(path) ? ifSound(() => readFile(path, LIMITS.scannedCharacters)) : undefined;
  // Editors do not count a byte order mark as a character.
  return bytes?.toString("utf8").replace(/^\ufeff/, "") ?? "";
}

function lineText(document: TextDocument, line: number): string {
  return document
    .getText({ start: { line, character: 0 }, end: { line: line + 1, character: 0 } })
    .replace(/[\r\n]+$/, "");
}

function viewDocument(page: Page, buffer: TextDocument | undefined): Document {
  const { repository, intro } = page.view;
  return {
    repository,
    page,
    lineCount: buffer?.lineCount ?? page.lines.length,
    line(number, column) {
      const line = page.lines[number] ?? { spans: [] };
      const made = textOf(line);
      const shown = buffer ? lineText(buffer, number) : made;
      // A text blob is searched like any file. So is a line that the editor shows from before the view changed.
      if (intro && shown === made) return line;
      return {
        spans: repository ? scanLine(repository, shown, { isGitFile: intro !== undefined, column }) : [{ text: shown }],
      };
    },
  };
}

/** The span under the cursor, or the one that ends there, if it has something to say. */
export function spanAt(document: Document, { line, character }: Position): { span: Span; range: Range } | undefined {
  const telling = rangesOf(document.line(line, character), line).filter(({ span }) => span.target || span.meaning);
  return telling.findLast(({ range }) => range.start.character <= character && character <= range.end.character);
}
