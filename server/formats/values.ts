import { isNullId, type ObjectId } from "./hash.ts";
import { quote } from "./quoting.ts";
import type { Shown } from "./recording.ts";

/** How a field's value is printed in the bytes view. It is only called while recording. */
export type Show<T> = (value: T) => Shown | undefined;

const LONGEST_TEXT = 4096;

export function asText(bytes: Buffer): string {
  return bytes.length > LONGEST_TEXT ? `${quote(bytes.subarray(0, LONGEST_TEXT))}...` : quote(bytes);
}

export function asObject(id: ObjectId): Shown {
  return isNullId(id) ? `${id} (none)` : { text: id, link: { kind: "object", id } };
}

export function asOffsetIn(file: string | undefined): (offset: number) => Shown {
  return (offset) => ({ text: String(offset), link: { kind: "byte", offset, ...(file && { file }) } });
}

/** An offset in the file that is being decoded. */
export const asOffset = asOffsetIn(undefined);

export function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}

/** `2023-11-14 22:13:20`, or nothing for a time that no calendar holds. */
export function calendarTime(seconds: number): string | undefined {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().slice(0, -5).replace("T", " ");
}

export function asTime(seconds: number): string {
  const time = calendarTime(seconds);
  return time ? `${seconds} (${time} UTC)` : String(seconds);
}

/** The names of the bits that are set, given as `{ name: mask }`. */
export function flagNames(value: number, masks: Record<string, number>): string[] {
  const names = Object.entries(masks).flatMap(([name, mask]) => (value & mask ? [name] : []));
  const unknown = Object.values(masks).reduce((rest, mask) => rest & ~mask, value) >>> 0;
  return unknown ? [...names, `unknown bits 0x${unknown.toString(16)}`] : names;
}

export function asFlags(masks: Record<string, number>): Show<number> {
  return (value) => flagNames(value, masks).join(", ") || "none";
}
