import type { HashAlgorithm, ObjectId } from "../hash.ts";
import { type HeadedText, headerValue, idIn, parseHeaders } from "./headers.ts";
import { type ObjectType, objectTypeNamed } from "./object.ts";

export interface Tag extends HeadedText {
  /** Absent only in a damaged tag. */
  target: ObjectId | undefined;
  targetType: ObjectType | undefined;
}

export function parseTag(content: Buffer, hash: HashAlgorithm): Tag {
  const text = parseHeaders(content);
  const target = idIn(headerValue(text, "object"), hash);
  return { ...text, target, targetType: objectTypeNamed(headerValue(text, "type")?.toString("latin1")) };
}
