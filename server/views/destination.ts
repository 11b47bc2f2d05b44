import { posix } from "node:path";
import type { ObjectId } from "../formats/hash.ts";
import type { Repository } from "../repository/repository.ts";
import { type Address, addressOf, type Place } from "./address.ts";
import type { Target } from "./view.ts";

/** Where following a target ends: in a view, or in a file that is opened as it is. */
export type Destination = Extract<Target, { kind: "view" | "file" }>;

export function objectAddress(repository: Repository, id: ObjectId, path = ""): Address {
  return addressOf("object", repository.home, { subject: id, detail: posix.basename(path).replaceAll("\0", "") });
}

export function refAddress(repository: Repository, name: string): Address {
  return addressOf("ref", repository.home, { subject: name });
}

export function destinationOf(repository: Repository | undefined, target: Target): Destination | undefined {
  if (target.kind === "view" || target.kind === "file") return target;
  if (!repository) return undefined;
  if (target.kind === "object") return { kind: "view", address: objectAddress(repository, target.id, target.path) };
  const storage = repository.refs.read(target.name)?.storage;
  // A ref in a table has no file of its own to open.
  if (storage?.kind === "table") return { kind: "view", address: refAddress(repository, target.name) };
  return storage && { kind: "file", path: storage.path, line: storage.kind === "packed" ? storage.line : 0 };
}

/** Where a target leads for a caller that can only open views. It reads nothing. */
export function placeOf(repository: Repository | undefined, target: Target): Place | undefined {
  if (target.kind === "view") return target;
  if (target.kind === "file")
    return { address: addressOf("file", repository?.home, { subject: target.path }), anchor: target.line || undefined };
  if (!repository) return undefined;
  return {
    address:
      target.kind === "ref" ? refAddress(repository, target.name) : objectAddress(repository, target.id, target.path),
  };
}
