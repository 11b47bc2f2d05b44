import { isFullId, type ObjectId } from "./hash.ts";
import { LF, type Reader, SPACE } from "./reader.ts";
import { isValidRefName } from "./refs/name.ts";
import { fromBytes } from "./text.ts";
import { asObject, asText } from "./values.ts";

const KNOWN_CAPABILITIES = /^@(object-format=sha(1|256)|filter=.*)$/s;

export interface BundleHeader {
  version: number;
  capabilities: string[];
  /** The commits that the receiver must have, each with a comment for people. */
  prerequisites: { id: ObjectId; comment: string }[];
  refs: { id: ObjectId; name: string }[];
  packAt: number;
}

/** The lines of text before a bundle's pack. An empty one ends them. */
export function readBundleHeader(reader: Reader): BundleHeader {
  reader.heading(1, "Bundle header");
  const version = Number(/\d+/.exec(reader.bytesUntil(LF, "Bundle signature").toString("latin1")));
  if (version !== 2 && version !== 3) reader.fail(`has version ${version}; the known versions are 2 and 3`, 0);
  const header: BundleHeader = { version, capabilities: [], prerequisites: [], refs: [], packAt: 0 };
  for (let next = reader.peek(1).toString(); next !== "\n"; next = reader.peek(1).toString()) {
    if (next === "@" && version === 3) {
      const start = reader.offset;
      const capability = reader.bytesUntil(LF, "Capability");
      header.capabilities.push(fromBytes(capability.subarray(1)));
      if (!KNOWN_CAPABILITIES.test(capability.toString("latin1")))
        reader.problem(`needs the capability ${asText(capability)}, which is not known`, start);
    } else if (next === "-") {
      reader.bytes(1, "Prerequisite mark", asText);
      const id = readHexId(reader, "Prerequisite");
      header.prerequisites.push({ id, comment: fromBytes(reader.bytesUntil(LF, "Comment")).trim() });
    } else {
      const id = readHexId(reader, "Object name");
      const name = reader.bytesUntil(LF, "Ref name", (bytes) => {
        const text = fromBytes(bytes).trimEnd();
        return isValidRefName(text) ? { text, link: { kind: "ref", name: text } } : asText(bytes);
      });
      header.refs.push({ id, name: fromBytes(name).trimEnd() });
    }
  }
  reader.bytes(1, "End of the header");
  return { ...header, packAt: reader.offset };
}

/** With the space after it, which a prerequisite may lack. */
function readHexId(reader: Reader, name: string): ObjectId {
  const digits = reader.hash.size * 2;
  const ahead = reader.peek(digits + 1);
  const id = ahead.toString("latin1", 0, digits).toLowerCase();
  if (!isFullId(id, reader.hash) || (ahead[digits] !== SPACE && ahead[digits] !== LF))
    reader.fail("has a header that is cut short, or a line in it that does not start with an id");
  return reader.field(ahead[digits] === SPACE ? digits + 1 : digits, name, id, asObject);
}
