import { type Identity, zoneSeconds } from "../formats/object/identity.ts";
import { grouped } from "../formats/text.ts";
import { calendarTime } from "../formats/values.ts";

/** `1 entry`, `1,024 entries`. */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${grouped(count)} ${count === 1 ? singular : plural}`;
}

/** Exact below a KiB, and rounded above. */
export function roughSize(bytes: number): string {
  const step = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return step === 0 ? counted(bytes, "byte") : `${(bytes / 1024 ** step).toFixed(1)} ${" KMGT".charAt(step)}iB`;
}

/** In the person's own zone, which is given as stored. A date that makes no sense is given as stored too. */
export function dateOf({ time, when }: Identity): string {
  const local = time && calendarTime(time.seconds + zoneSeconds(time.zone));
  return time && local ? `${local} ${time.zone}` : when;
}

/** A word of a command that can be pasted into a shell. */
export function shellWord(text: string): string {
  return /^[\w./:@=+,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function clipped(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}...` : text;
}
