import { type HashAlgorithm, isFullId, type ObjectId } from "../hash.ts";
import { checkLimit, LIMITS, LimitError } from "../limits.ts";
import { LF, SPACE } from "../reader.ts";
import { fromBytes, grouped } from "../text.ts";

/** A header of a commit or tag: `name value`, with each further line of the value indented by a space. */
export interface Header {
  name: string;
  /** From after the first space to before the last newline. */
  value: Buffer;
  start: number;
  end: number;
}

/** Commits and tags are headers, an empty line, and a message. */
export interface HeadedText {
  headers: Header[];
  message: Buffer;
}

export function parseHeaders(content: Buffer): HeadedText {
  checkLimit(content.length, LIMITS.commitBytes, "the commit or tag", "bytes");
  const headers: Header[] = [];
  let start = 0;
  while (start < content.length && content[start] !== LF) {
    if (headers.length === LIMITS.headers)
      throw new LimitError(`the commit or tag has more headers than the limit of ${grouped(LIMITS.headers)}`);
    let end = start;
    do end = content.indexOf(LF, end) + 1 || content.length;
    while (content[end] === SPACE);
    const line = content.subarray(start, content[end - 1] === LF ? end - 1 : end);
    const nameEnd = line.includes(SPACE) ? line.indexOf(SPACE) : line.length;
    headers.push({ name: line.toString("latin1", 0, nameEnd), value: line.subarray(nameEnd + 1), start, end });
    start = end;
  }
  return { headers, message: content.subarray(start + 1) };
}

export function headerValue({ headers }: HeadedText, name: string): Buffer | undefined {
  return headers.find((header) => header.name === name)?.value;
}

export function idIn(value: Buffer | undefined, hash: HashAlgorithm): ObjectId | undefined {
  const text = value?.toString("latin1");
  return text !== undefined && isFullId(text, hash) ? text.toLowerCase() : undefined;
}

/** Names that git or iconv knows, and `TextDecoder` knows by another. */
const ENCODING_ALIASES: [RegExp, string][] = [
  [/^latin-(\d)$/i, "latin$1"],
  [/^(cp932|sjis-\w+|shift_jisx0213)$/i, "shift_jis"],
  [/^euc-?jp(-?ms|-win)?$/i, "euc-jp"],
  [/^(euckr|cp949|uhc)$/i, "euc-kr"],
  [/^(euc-?cn|cp936|ms936)$/i, "gbk"],
  [/^(cp950|big-5)$/i, "big5"],
  [/^cp874$/i, "windows-874"],
];

/** How to turn the object's bytes into text: by its `encoding` header, or else as UTF-8. */
export function textDecoderOf(object: HeadedText): (bytes: Buffer) => string {
  const label = headerValue(object, "encoding")?.toString("latin1");
  // Headers are ASCII, so the object as a whole cannot be in UTF-16.
  if (!label || /^(utf|ucs|unicode)/i.test(label)) return fromBytes;
  try {
    const decoder = new TextDecoder(
      ENCODING_ALIASES.reduce((name, [alias, known]) => name.replace(alias, known), label),
    );
    return (bytes) => decoder.decode(bytes);
  } catch {
    return fromBytes;
  }
}
