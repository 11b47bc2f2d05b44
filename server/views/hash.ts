import { createHash } from "node:crypto";
import { readlinkSync } from "node:fs";
import { basename } from "node:path";
import type { ObjectId } from "../formats/hash.ts";
import { encodeObjectHeader } from "../formats/object/object.ts";
import { type ByteSource, bufferSource } from "../formats/source.ts";
import { asText } from "../formats/values.ts";
import { pathWithin } from "../repository/discovery.ts";
import { ifSound, NotFoundError } from "../repository/errors.ts";
import { FileSource } from "../repository/file-source.ts";
import { isFile, osPath, readFile, statOf } from "../repository/files.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import { stagedEntries } from "../repository/revision.ts";
import { type Conversion, WorkTree } from "../repository/work-tree.ts";
import type { Address } from "./address.ts";
import { hexPairs } from "./bytes/body.ts";
import { comment, idSpan, row, section } from "./lines.ts";
import { storageSentence } from "./objects/storage.ts";
import { type Line, pagedLines, type View } from "./view.ts";
import { counted, shellWord } from "./words.ts";

const STEP = 1024 * 1024;
const SHOWN_BYTES = 24;
const BYTE_ORDER_MARK = "\ufeff";

const CONVERSIONS: Record<Conversion, string> = {
  "line ends": "may change its line ends",
  filter: "runs it through a filter",
  ident: "may shorten $Id$ in it",
  "working-tree-encoding": "changes its encoding",
};

/** An editor's text has lost the file's byte order mark, and may have lost its line ends and its encoding. */
function contentOf(path: string, typed: string | undefined): { source: ByteSource; origin: string } {
  if (statOf(path, { followLinks: false })?.isSymbolicLink())
    return { source: bufferSource(readlinkSync(osPath(path), "buffer")), origin: "the path that this link holds" };
  const saved = typed !== undefined && isFile(path) ? ifSound(() => readFile(path))?.toString() : undefined;
  const mark = saved?.startsWith(BYTE_ORDER_MARK) && !typed?.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
  if (typed !== undefined && mark + typed !== saved && mark + typed !== saved?.replaceAll("\r\n", "\n"))
    return {
      source: bufferSource(Buffer.from(mark + typed)),
      origin: "the editor's text, which is not saved, as UTF-8",
    };
  if (!statOf(path)) throw new NotFoundError(`${path}: no such file`);
  return { source: FileSource.open(path), origin: "the file as it is saved" };
}

function presenceLines(repository: Repository, path: string, id: ObjectId): Line[] {
  const { workTree, objects } = repository;
  const location = ifSound(() => objects.locate(id));
  const inside = workTree && pathWithin(workTree, path);
  const staged = inside
    ? ifSound(() => stagedEntries(repository, inside))?.find(({ stage }) => stage === 0)
    : undefined;
  const conversion = inside && new WorkTree(repository, workTree).conversionOf(inside);
  return [
    ...section("Does the repository have it?"),
    location
      ? row("Yes", ...storageSentence(repository, location))
      : row("No", "No object has this id. Adding the file would make one."),
    ...(staged?.id === id ? [row("Staged", "The index has this very blob for this path.")] : []),
    ...(staged && staged.id !== id
      ? [row("Staged", "The index has another blob for this path: ", idSpan(staged.id, inside))]
      : []),
    ...(conversion
      ? [row("But", `"git add" ${CONVERSIONS[conversion]} first, so the id that it stores may differ.`)]
      : []),
  ];
}

/** The id that a file's text would get as a blob. */
export async function hashView(address: Address, repository: Repository, job: Job): Promise<View> {
  const path = address.subject;
  const name = basename(path);
  const { hash, objects, home } = repository;
  const { source, origin } = contentOf(path, job.editedText(path));
  const header = encodeObjectHeader({ type: "blob", size: source.size });
  const state = createHash(hash.name).update(header);
  for (let at = 0; at < source.size; at += STEP) {
    state.update(source.read(at, STEP));
    if (job.isDue) await job.pause(`Hashing ${name}`, at, source.size);
  }
  const id = state.digest("hex");
  const start = source.read(0, SHOWN_BYTES);
  const shown = (bytes: Buffer, more = "") => [
    { text: asText(bytes) + more, kind: "value" } as const,
    "  ",
    { text: hexPairs(bytes) + more, kind: "hex" } as const,
  ];
  return {
    address,
    repository,
    title: `${name} as a blob`,
    fileName: `${name}.hash.gitfiles`,
    forms: ["listing"],
    command: `git hash-object --no-filters ${shellWord(pathWithin(home, path) ?? path)}`,
    sources: [path, repository.indexPath],
    intro: [comment(`What ${name} would be called as a blob, going by ${origin}. Nothing has been written.`)],
    body: pagedLines([
      row("Id", objects.has(id) ? idSpan(id, name) : { text: id, kind: "id" }),
      ...section("How that is computed"),
      comment(`The id is the ${hash.title} of a header and then the content. The file's name and date play no part.`),
      row("Header", ...shown(header)),
      row("Content", ...shown(start, source.size > start.length ? " ..." : "")),
      comment(`The header is the type, a space, the content's size (${counted(source.size, "byte")}) and a zero byte.`),
      ...presenceLines(repository, path, id),
    ]),
  };
}
