import { fromBytes, toBytes } from "../formats/text.ts";
import { type Form, SCHEME } from "../protocol.ts";

const KINDS = [
  "overview",
  "refs",
  "objects",
  "ref",
  "object",
  "file",
  "entry",
  "bitmap",
  "verify",
  "largest",
  "find",
  "graph",
  "watch",
  "hash",
] as const;

/** Which view, in plain values, so that a URI can hold it and any server process can make the view again. */
export interface Address {
  kind: (typeof KINDS)[number];
  /** The repository's home folder; empty for a file that belongs to none. */
  home: string;
  /** An object's id, a ref's name, a file's path, or the revision of a graph. */
  subject: string;
  /** A blob's file name, an entry's offset in its pack, or which bitmap of a `.bitmap`. */
  detail: string;
  form: Form;
  page: number;
}

/** A view, and the entry in it that is meant: a byte's offset, or in some listings an entry's position. */
export interface Place {
  address: Address;
  anchor?: number;
}

export function addressOf(kind: Address["kind"], home: string | undefined, parts: Partial<Address> = {}): Address {
  return { kind, home: home ?? "", subject: "", detail: "", form: "listing", page: 1, ...parts };
}

/** File systems allow 255 bytes in a name. */
const LONGEST_SEGMENT = 200;

/**
 * The address as a relative path that ends in `name`, which is only for people and editors to see. It is ASCII that
 * no editor's re-encoding changes, and cannot lead out of a folder.
 */
export function addressPath({ kind, home, subject, detail, form, page }: Address, name?: string): string {
  const shortSubject = home && subject.startsWith(home) ? `~${subject.slice(home.length)}` : `=${subject}`;
  const token = toBytes(`${kind}\0${home}\0${shortSubject}\0${detail}\0${form}\0${page}`).toString("base64url");
  let path = "";
  for (let at = 0; at < token.length; at += LONGEST_SEGMENT) path += `${token.slice(at, at + LONGEST_SEGMENT)}/`;
  return path + (name === undefined ? "view.gitfiles" : safeName(name));
}

function safeName(name: string): string {
  const plain = name.replace(/[^\w.-]/g, "_").slice(-100);
  // Windows reserves some names, and drops a final dot. Nor may a cached file pass for a repository's `.git`.
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|\.$|^$|^\.git$/i.test(plain) ? `_${plain}_` : plain;
}

export function addressFromSegments(segments: string[]): Address | undefined {
  const fields = fromBytes(Buffer.from(segments.slice(0, -1).join(""), "base64url")).split("\0");
  const [kindName, home = "", shortSubject = "", detail = "", form, page = ""] = fields;
  const kind = KINDS.find((known) => known === kindName);
  if (!kind || (form !== "listing" && form !== "bytes") || !/^[1-9]\d*$/.test(page)) return undefined;
  const subject = (shortSubject.startsWith("~") ? home : "") + shortSubject.slice(1);
  return { kind, home, subject, detail, form, page: Number(page) };
}

export function viewUri({ address, anchor }: Place, name?: string): string {
  return withAnchor(`${SCHEME}:/${addressPath(address, name)}`, anchor);
}

export function withAnchor(uri: string, anchor: number | undefined): string {
  return anchor === undefined ? uri : `${uri}#at${anchor}`;
}

export function isViewUri(uri: string): boolean {
  return uri.toLowerCase().startsWith(`${SCHEME}:`);
}

export function placeOfViewUri(uri: string): Place | undefined {
  const [path = "", fragment = ""] = uri.slice(SCHEME.length + 1).split("#");
  const decoded = path.replace(/%([0-7][0-9a-f])/gi, (_, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  const address = addressFromSegments(decoded.split("/").filter(Boolean));
  const anchor = /^at(\d+)$/.exec(fragment)?.[1];
  return address && (anchor ? { address, anchor: Number(anchor) } : { address });
}
