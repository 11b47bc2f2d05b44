import { quotePath } from "../quoting.ts";
import type { Reader } from "../reader.ts";
import type { Shown } from "../recording.ts";
import { grouped } from "../text.ts";
import { asObject, asText } from "../values.ts";
import { type Header, idIn, parseHeaders } from "./headers.ts";
import { readObjectHeader } from "./object.ts";
import { readTreeEntry, Tree } from "./tree.ts";

/** The bytes that are hashed to give an object its id: `type size\0content`. */
export function readHashedObject(reader: Reader): void {
  reader.heading(1, "Header");
  const { type } = readObjectHeader(reader);
  reader.heading(1, "Content");
  if (type === "blob") readBlobContent(reader);
  else if (type === "tree") readTreeContent(reader);
  else readHeadedContent(reader);
}

/** A blob has no structure. Rows of sixteen bytes only make it readable. */
function readBlobContent(reader: Reader): void {
  reader.table(Math.floor(reader.remaining / 16), 16, "the content", () => reader.bytes(16, "File content", asText));
  if (reader.recording?.overlaps(reader.offset, reader.remaining))
    reader.bytes(reader.remaining, "File content", asText);
}

function readTreeContent(reader: Reader): void {
  const start = reader.offset;
  const tree = new Tree(reader.peek(reader.remaining), reader.hash);
  reader.records({ count: tree.count, offsetAt: (position) => start + tree.offsetAt(position) }, (position) => {
    const name = () => quotePath(tree.entryAt(position).name, false);
    reader.heading(2, () => [`Entry ${grouped(position + 1)} of ${grouped(tree.count)}: ${name()}`]);
    readTreeEntry(reader);
  });
  if (tree.problem) reader.fail(tree.problem.message);
}

export const HEADER_FIELDS = new Map([
  ["tree", "Tree"],
  ["parent", "Parent"],
  ["author", "Author"],
  ["committer", "Committer"],
  ["encoding", "Encoding"],
  ["gpgsig", "Cryptographic signature"],
  ["gpgsig-sha256", "Cryptographic signature"],
  ["mergetag", "Merged tag"],
  ["object", "Tagged object"],
  ["type", "Type of the tagged object"],
  ["tag", "Tag name"],
  ["tagger", "Tagger"],
]);

function readHeadedContent(reader: Reader): void {
  const show = ({ value }: Header): Shown => {
    const id = idIn(value, reader.hash);
    return id ? asObject(id) : asText(value);
  };
  for (const header of parseHeaders(reader.peek(reader.remaining)).headers) {
    const length = header.end - header.start;
    const nameLength = Math.min(header.name.length + 1, length);
    reader.bytes(nameLength, "Header name", () => asText(Buffer.from(header.name, "latin1")));
    reader.bytes(length - nameLength, HEADER_FIELDS.get(header.name) ?? "Header value", () => show(header));
  }
  if (reader.remaining > 0) reader.bytes(1, "End of the headers");
  reader.bytes(reader.remaining, "Message", asText);
}
