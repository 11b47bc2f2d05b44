import { checkLimit, LIMITS } from "../formats/limits.ts";
import { grouped } from "../formats/text.ts";
import type { Range, ViewResult } from "../protocol.ts";
import { NotFoundError } from "../repository/errors.ts";
import type { Job } from "../repository/job.ts";
import { uriOfPath } from "../repository/uris.ts";
import { type Address, viewUri, withAnchor } from "./address.ts";
import { placeOf } from "./destination.ts";
import { escaped, escapedLine } from "./escape.ts";
import { comment, joined, link, textOf, viewTarget } from "./lines.ts";
import type { Action, Line, Span, View } from "./view.ts";
import { counted } from "./words.ts";

/** One page of a view, as an editor shows it. */
export interface Page {
  view: View;
  address: Address;
  /** Escaped. */
  lines: Line[];
  text: string;
  /** The line of the entry that was asked for. */
  selected?: number;
}

/** The ways from a page to the view's other form and other pages. */
export function navigation(view: View, page: number): Required<Action>[] {
  const { address, forms, body } = view;
  const to = (title: string, change: Partial<Address>) => ({ title, target: viewTarget({ ...address, ...change }) });
  return [
    ...forms.filter((form) => form !== address.form).map((form) => to(`Show the ${form}`, { form, page: 1 })),
    ...(page > 2 ? [to("First page", { page: 1 })] : []),
    ...(page > 1 ? [to("Previous page", { page: page - 1 })] : []),
    ...(page < body.pages ? [to("Next page", { page: page + 1 })] : []),
    ...(page < body.pages - 1 ? [to("Last page", { page: body.pages })] : []),
  ];
}

function navigationLines(view: View, page: number): Line[] {
  const { pages } = view.body;
  const links = navigation(view, page).map(({ title, target }) => link(title, target));
  const pieces = pages > 1 ? [`Page ${grouped(page)} of ${grouped(pages)}`, ...links] : links;
  return view.intro && pieces.length > 0 ? [comment(...joined(pieces, " | "))] : [];
}

export function introLines({ intro, command, address }: View): Line[] {
  const lead = address.form === "bytes" ? "Git's own reading of it: " : "In git: ";
  return intro ? [...intro, comment(lead, { text: command, kind: "command" })] : [];
}

export function checkPage(view: View, page: number): void {
  if (page > view.body.pages)
    throw new NotFoundError(`${view.title} has ${counted(view.body.pages, "page")}, so no page ${page}`);
}

/** The page that holds the anchor, or else the page of the view's address. */
export async function makePage(view: View, job: Job, anchor?: number): Promise<Page> {
  const { body } = view;
  const page = anchor === undefined ? view.address.page : Math.min((await body.pageOf?.(anchor, job)) ?? 1, body.pages);
  checkPage(view, page);
  const content = await body.page(page, job);
  if (job.isDue) await job.pause();
  let length = 0;
  for (const { spans } of content) for (const { text } of spans) length += text.length;
  checkLimit(length, LIMITS.pageCharacters, `Page ${page} of ${view.title}`, "characters");
  const moves = navigationLines(view, page);
  const footer = body.pages > 1 && content.at(-1)?.ending !== "" ? moves : [];
  const lines = [...introLines(view), ...moves, ...content, ...footer].map(escapedLine);
  const text = lines.map((line) => textOf(line) + (line.ending ?? "\n")).join("");
  return { view, address: { ...view.address, page }, lines, text, selected: lineOfAnchor(lines, anchor) };
}

/** The first line with this anchor, or else the last one before it. */
function lineOfAnchor(lines: Line[], anchor: number | undefined): number | undefined {
  if (anchor === undefined) return undefined;
  const exact = lines.findIndex((line) => line.anchor === anchor);
  return Math.max(0, exact >= 0 ? exact : lines.findLastIndex((line) => (line.anchor ?? Infinity) < anchor));
}

/** Each span of a line with its range, in UTF-16 code units. */
export function rangesOf(line: Line, number: number): { span: Span; range: Range }[] {
  let character = 0;
  return line.spans.map((span) => {
    const start = { line: number, character };
    character += span.text.length;
    return { span, range: { start, end: { line: number, character } } };
  });
}

export function startOfLine(line: number): Range {
  return { start: { line, character: 0 }, end: { line, character: 0 } };
}

function linksOf({ repository, address, fileName }: View, lines: Line[]): ViewResult["links"] {
  const links: ViewResult["links"] = [];
  // Many links differ only in their anchor.
  const uris = new Map<Address, string>();
  const uriOf = (to: Address) => {
    const isThisView =
      to.subject === address.subject &&
      to.kind === address.kind &&
      to.detail === address.detail &&
      to.form === address.form;
    const uri = uris.get(to) ?? viewUri({ address: to }, isThisView ? fileName : undefined);
    uris.set(to, uri);
    return uri;
  };
  for (let line = 0; line < lines.length; line++) {
    let character = 0;
    for (const { text, target } of lines[line]?.spans ?? []) {
      const place = target && placeOf(repository, target);
      if (place) {
        const range = { start: { line, character }, end: { line, character: character + text.length } };
        links.push({ range, target: withAnchor(uriOf(place.address), place.anchor) });
      }
      character += text.length;
    }
  }
  return links;
}

export function resultOf(
  { view, address, lines, text, selected }: Page,
  uri = viewUri({ address }, view.fileName),
): ViewResult {
  return {
    uri,
    title: escaped(view.title),
    text,
    form: address.form,
    forms: view.forms,
    page: address.page,
    pages: view.body.pages,
    hasNext: address.page < view.body.pages,
    ...(selected !== undefined && { selection: startOfLine(selected) }),
    ...(view.source && { source: uriOfPath(view.source) }),
    links: linksOf(view, lines),
  };
}
