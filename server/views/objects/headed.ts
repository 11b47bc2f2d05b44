import type { HashAlgorithm } from "../../formats/hash.ts";
import { HEADER_FIELDS } from "../../formats/object/content.ts";
import { type Header, idIn, parseHeaders, textDecoderOf } from "../../formats/object/headers.ts";
import { parseIdentity } from "../../formats/object/identity.ts";
import { LF } from "../../formats/reader.ts";
import type { Repository } from "../../repository/repository.ts";
import { meaningOf } from "../bytes/meanings.ts";
import { idSpan, SPACE } from "../lines.ts";
import { scanLine } from "../scan.ts";
import { type Body, ENTRIES_PER_PAGE, type Line, pagedEntries, type Span } from "../view.ts";
import { dateOf } from "../words.ts";

/** A commit or a tag, as stored. */
export function headedBody(content: Buffer, hash: HashAlgorithm, repository: Repository | undefined): Body {
  const object = parseHeaders(content);
  const decode = textDecoderOf(object);
  const whole = decode(content);
  const isTerminated = whole.endsWith("\n");
  // Only a page's lines are split off, since a message may have millions.
  const pageStarts: number[] = [];
  let count = 0;
  for (let at = 0; at < whole.length; at = whole.indexOf("\n", at) + 1 || whole.length)
    if (count++ % ENTRIES_PER_PAGE === 0) pageStarts.push(at);
  const textsOf = (from: number, to: number) => whole.slice(pageStarts[from / ENTRIES_PER_PAGE]).split("\n", to - from);
  const headerAtLine = new Map<number, Header>();
  let messageStart = 0;
  for (const header of object.headers) {
    headerAtLine.set(messageStart, header);
    messageStart++;
    for (const byte of header.value) if (byte === LF) messageStart++;
  }
  return pagedEntries(count, (from, to) =>
    textsOf(from, to).map((text, step): Line => {
      const header = headerAtLine.get(from + step);
      const spans = header
        ? headerSpans(header, text, hash)
        : from + step >= messageStart && repository
          ? scanLine(repository, text)
          : [{ text }];
      return from + step === count - 1 && !isTerminated ? { spans, ending: "" } : { spans };
    }),
  );
}

function headerSpans({ name, value }: Header, text: string, hash: HashAlgorithm): Span[] {
  if (!text.startsWith(`${name} `)) return [{ text }];
  const label: Span = {
    text: name,
    kind: "keyword",
    meaning: meaningOf("object", HEADER_FIELDS.get(name) ?? "Header value"),
  };
  const rest = text.slice(name.length + 1);
  const id = idIn(value, hash);
  if (id) return [label, SPACE, { ...idSpan(id), text: rest }];
  const identity = parseIdentity(rest);
  if (!identity.time) return [label, SPACE, { text: rest }];
  return [
    label,
    SPACE,
    { text: identity.person },
    { text: rest.slice(identity.person.length), kind: "number", meaning: dateOf(identity) },
  ];
}
