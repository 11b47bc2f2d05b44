import { posix } from "node:path";
import { type HashAlgorithm, isFullId, type ObjectId } from "../../formats/hash.ts";
import { readHashedObject } from "../../formats/object/content.ts";
import {
  BINARY_PROBE_SIZE,
  encodeObjectHeader,
  isBinary,
  type ObjectHeader,
  type ObjectType,
} from "../../formats/object/object.ts";
import { Tree } from "../../formats/object/tree.ts";
import type { ByteSource } from "../../formats/source.ts";
import { fromBytes } from "../../formats/text.ts";
import { DamageError, ifSound, NotFoundError } from "../../repository/errors.ts";
import { ContentSource } from "../../repository/objects/content.ts";
import { siblingOf } from "../../repository/objects/pack.ts";
import type { Location } from "../../repository/objects/stored.ts";
import type { Repository } from "../../repository/repository.ts";
import { resolveRevision } from "../../repository/revision.ts";
import { graftsOf, replacementOf } from "../../repository/rewrites.ts";
import type { Address } from "../address.ts";
import { BYTES_LEGEND, bytesBody } from "../bytes/body.ts";
import { comment, errorLine, idSpan, joined, type Piece } from "../lines.ts";
import type { Body, Line, View } from "../view.ts";
import { counted } from "../words.ts";
import { hexDumpBody, textBlobBody } from "./blob.ts";
import { headedBody } from "./headed.ts";
import { absenceOf, storageAction, storageSentence } from "./storage.ts";
import { treeBody } from "./tree.ts";

export interface ObjectSubject {
  repository: Repository | undefined;
  hash: HashAlgorithm;
  id: ObjectId;
  location: Location;
  /** A blob's file name. */
  name?: string;
}

const ABOUT: Record<ObjectType, string> = {
  commit: "a snapshot of all files (its tree), the commits before it, who made it, and why",
  tree: "one folder. Columns: mode, type, object id, name",
  blob: "the content of a file. This one is binary, so it is shown as a hex dump",
  tag: "a name and a message attached to another object",
};

export function objectView(address: Address, repository: Repository): View {
  const { hash, objects } = repository;
  const id = isFullId(address.subject, hash) ? address.subject : resolveRevision(repository, address.subject)?.id;
  if (!id) throw new NotFoundError(`${address.subject}: no such object in ${repository.home}`);
  const view = objects.use(id, (location) => {
    const isBlob = location.header().type === "blob";
    const name = isBlob ? address.detail || posix.basename(stagedPathOf(repository, id) ?? "") : "";
    return storedObjectView({ ...address, subject: id, detail: name }, { repository, hash, id, location, name });
  });
  if (!view) throw new NotFoundError(`${id} ${absenceOf(repository, id)}`);
  return view;
}

export function stagedPathOf(repository: Repository, id: ObjectId): string | undefined {
  const entries = ifSound(() => repository.index)?.entries;
  const position = entries?.positionOfId(id);
  return entries && position !== undefined ? fromBytes(entries.pathAt(position)) : undefined;
}

/** A sentence on the replace ref for an object, if there is one. */
export function replacementSentence(repository: Repository | undefined, id: ObjectId): Piece[] | undefined {
  const replacement = repository && replacementOf(repository, id);
  return replacement ? ["A replace ref makes most git commands show ", idSpan(replacement), " instead."] : undefined;
}

/** A sentence on a commit whose parents git does not take from the commit. */
function parentsSentence(repository: Repository, id: ObjectId): Piece[] | undefined {
  if (repository.shallow.has(id)) return ["The shallow clone cuts history off here: git takes it to have no parents."];
  const parents = graftsOf(repository)
    .get(id)
    ?.map((parent) => idSpan(parent));
  if (!parents) return undefined;
  return [
    "By info/grafts, git takes it to have ",
    ...(parents.length > 0 ? ["these parents: ", ...joined(parents, ", ")] : ["no parents"]),
    ".",
  ];
}

/** The view of one copy of an object. */
export function storedObjectView(address: Address, subject: ObjectSubject): View {
  const { repository, hash, id, location, name } = subject;
  const header = location.header();
  const { type, size } = header;
  const content = new ContentSource(location, size);
  const replacement = replacementSentence(repository, id);
  const parents = repository && type === "commit" && parentsSentence(repository, id);
  const short = `${type}-${id.slice(0, 7)}`;
  const whereabouts = [
    comment(...storageSentence(repository, location)),
    ...(replacement ? [comment(...replacement)] : []),
    ...(parents ? [comment(...parents)] : []),
  ];
  const named: Piece[] = [`The ${type} `, { text: id, kind: "id", target: repository && idSpan(id).target }];
  const view = {
    address,
    repository,
    forms: ["listing", "bytes"],
    command: `git ${replacement ? "--no-replace-objects " : ""}cat-file -p ${id}`,
    source: location.path || undefined,
    sources:
      location.kind === "packed" ? [location.path, siblingOf(location.path, "idx")] : [location.path].filter(Boolean),
    actions: [storageAction(repository, location)],
  } satisfies Partial<View>;
  const title = `${type} ${id.slice(0, 7)}${name ? ` (${name})` : ""}`;
  if (address.form === "bytes") {
    const source = hashedBytes(header, content);
    const body = bytesBody({
      source,
      hash,
      format: "object",
      repository,
      path: `object ${id}`,
      decode: readHashedObject,
      approach: (offset, job) => content.approach(offset, job),
    });
    const intro = [
      comment(...named, `, as it is hashed: the ${hash.title} of these bytes is its id.`),
      ...whereabouts,
      BYTES_LEGEND,
    ];
    return {
      ...view,
      title: `${title} (bytes)`,
      fileName: `${short}.bytes.gitfiles`,
      intro,
      body: reportingFaults(repository, body, content),
    };
  }
  const intro = [comment(...named, `, ${counted(size, "byte")}: ${ABOUT[type]}.`), ...whereabouts];
  const listing = { ...view, title, fileName: `${short}.gitfiles`, intro };
  const exactBytes = () => location.chunks();
  if (type === "blob") {
    if (isBinary(content.read(0, BINARY_PROBE_SIZE)))
      return { ...listing, exactBytes, body: reportingFaults(repository, hexDumpBody(content), content) };
    return {
      ...listing,
      exactBytes,
      fileName: name || listing.fileName,
      intro: undefined,
      body: reportingFaults(repository, textBlobBody(content), content),
    };
  }
  const bytes = location.read().content;
  if (type !== "tree") return { ...listing, exactBytes, body: headedBody(bytes, hash, repository) };
  const report = ({ message }: { message: string }) => errorLine(repository, new DamageError(`tree ${id}`, message));
  return { ...listing, body: treeBody(new Tree(bytes, hash), repository, report) };
}

function hashedBytes(header: ObjectHeader, content: ContentSource): ByteSource {
  const start = encodeObjectHeader(header);
  return {
    size: start.length + content.size,
    read(offset, length) {
      if (offset >= start.length) return content.read(offset - start.length, length);
      return Buffer.concat([start, content.read(0, Math.max(0, offset + length - start.length))]).subarray(
        offset,
        offset + length,
      );
    },
  };
}

/** Ends a page with the fault, if inflating has met one. */
function reportingFaults(repository: Repository | undefined, body: Body, content: ContentSource): Body {
  return {
    ...body,
    async page(number, job) {
      const lines = await body.page(number, job);
      if (!(content.error instanceof Error)) return lines;
      return [...lines.map((line): Line => ({ ...line, ending: undefined })), errorLine(repository, content.error)];
    },
  };
}
