import { isUtf8 } from "node:buffer";

/**
 * Decodes UTF-8 without loss: a byte that is not part of a valid sequence becomes the lone surrogate U+DC00 + byte.
 * Names stay distinct that way, and `toBytes` gives the bytes back.
 */
export function fromBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  // Adding to a string would take tens of bytes for each byte that is not valid.
  const units = Buffer.allocUnsafe(2 * bytes.length);
  let filled = 0;
  let runStart = 0;
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes.readUInt8(at);
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length === 1 || (lead >= 0xc2 && lead <= 0xf4 && isUtf8(bytes.subarray(at, at + length)))) {
      at += length;
    } else {
      if (at > runStart) filled += units.write(bytes.toString("utf8", runStart, at), filled, "utf16le");
      filled = units.writeUInt16LE(0xdc00 + lead, filled);
      runStart = ++at;
    }
  }
  return units.toString("utf16le", 0, filled) + bytes.toString("utf8", runStart);
}

const RAW_BYTE = /([\udc80-\udcff])/u;

export function hasRawBytes(text: string): boolean {
  return !text.isWellFormed() && RAW_BYTE.test(text);
}

/** The inverse of `fromBytes`. */
export function toBytes(text: string): Buffer {
  if (!hasRawBytes(text)) return Buffer.from(text);
  const parts = text.split(RAW_BYTE);
  return Buffer.concat(parts.map((part, at) => (at % 2 ? Buffer.of(part.charCodeAt(0) - 0xdc00) : Buffer.from(part))));
}

const SURROGATE = /[\ud800-\udfff]/;

/** Git's order for names: by bytes. Only surrogates make that differ from the order of strings. */
export function compareNames(a: string, b: string): number {
  if (SURROGATE.test(a) || SURROGATE.test(b)) return Buffer.compare(toBytes(a), toBytes(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

/** `1234567` as `1,234,567`. `toLocaleString` would load the locale data, which costs more than a hover. */
export function grouped(value: number | bigint): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}
