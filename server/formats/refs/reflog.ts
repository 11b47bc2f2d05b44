import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { type Identity, parseIdentity } from "../object/identity.ts";

export interface ReflogEntry {
  oldId: ObjectId;
  newId: ObjectId;
  identity: Identity;
  message: string;
}

/** `old new Name <e-mail> seconds zone`, then a tab and a message if there is one. Nothing for any other line. */
export function parseReflogLine(line: string, hash: HashAlgorithm): ReflogEntry | undefined {
  const [, oldId, newId, identity = "", message = ""] =
    /^([0-9a-f]+) ([0-9a-f]+) ([^>]*> \d+ [+-]\d{4,})\t?(.*)$/is.exec(line) ?? [];
  if (oldId?.length !== hash.size * 2 || newId?.length !== oldId.length) return undefined;
  return { oldId: oldId.toLowerCase(), newId: newId.toLowerCase(), identity: parseIdentity(identity), message };
}

/** Oldest first. Git passes over malformed lines too. */
export function parseReflog(text: string, hash: HashAlgorithm): ReflogEntry[] {
  return text.split("\n").flatMap((line) => parseReflogLine(line, hash) ?? []);
}
