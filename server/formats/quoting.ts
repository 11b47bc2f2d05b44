import { fromBytes, toBytes } from "./text.ts";

const LETTERS = "abtnvfr"; // the escapes of bytes 7 to 13

function escapeByte(byte: number): string {
  if (byte >= 7 && byte <= 13) return `\\${LETTERS.charAt(byte - 7)}`;
  if (byte === 0x22 || byte === 0x5c) return `\\${String.fromCharCode(byte)}`;
  return `\\${byte.toString(8).padStart(3, "0")}`;
}

function mustEscape(byte: number, quoteNonAscii: boolean): boolean {
  return byte < 0x20 || byte === 0x22 || byte === 0x5c || byte === 0x7f || (byte > 0x7f && quoteNonAscii);
}

/** A path as git prints it: as it is, or in C's quotes if it has odd bytes. `quoteNonAscii` is `core.quotePath`. */
export function quotePath(path: Buffer, quoteNonAscii: boolean): string {
  return path.some((byte) => mustEscape(byte, quoteNonAscii)) ? quote(path, quoteNonAscii) : fromBytes(path);
}

/** Bytes in C's quotes, always. */
export function quote(bytes: Buffer, quoteNonAscii = false): string {
  const escaped = bytes.toString("latin1").replace(/[^ !#-[\]-~]/g, (character) => {
    const byte = character.charCodeAt(0);
    return mustEscape(byte, quoteNonAscii) ? escapeByte(byte) : character;
  });
  return `"${fromBytes(Buffer.from(escaped, "latin1"))}"`;
}

/** The inverse of `quotePath`. Text that is not well quoted stands for itself. */
export function unquotePath(text: string): string {
  const inner = /^"((?:[^"\\]|\\[abtnvfr"\\]|\\[0-3][0-7]{2})*)"$/.exec(toBytes(text).toString("latin1"))?.[1];
  if (inner === undefined) return text;
  const unescaped = inner.replace(/\\([0-7]{3}|.)/g, (_, code: string) => {
    if (code.length === 3) return String.fromCharCode(Number.parseInt(code, 8));
    return LETTERS.includes(code) ? String.fromCharCode(7 + LETTERS.indexOf(code)) : code;
  });
  return fromBytes(Buffer.from(unescaped, "latin1"));
}
