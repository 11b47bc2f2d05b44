import { createHash } from "node:crypto";

/** An object id as lowercase hex: 40 digits for SHA-1, 64 for SHA-256. */
export type ObjectId = string;

export interface HashAlgorithm {
  /** As `extensions.objectFormat` and `node:crypto` both spell it. */
  readonly name: "sha1" | "sha256";
  readonly title: string;
  /** The length of an id, in bytes. */
  readonly size: number;
}

export const SHA1: HashAlgorithm = { name: "sha1", title: "SHA-1", size: 20 };
export const SHA256: HashAlgorithm = { name: "sha256", title: "SHA-256", size: 32 };
export const HASH_ALGORITHMS: readonly HashAlgorithm[] = [SHA1, SHA256];

export function digest(hash: HashAlgorithm, ...parts: Uint8Array[]): string {
  const state = createHash(hash.name);
  for (const part of parts) state.update(part);
  return state.digest("hex");
}

/** Git writes an id of zeros to mean "no object". */
export function isNullId(id: ObjectId): boolean {
  return /^0+$/.test(id);
}

export function isFullId(text: string, hash: HashAlgorithm): boolean {
  return text.length === hash.size * 2 && /^[0-9a-f]+$/i.test(text);
}
