import { isAbsolute, resolve } from "node:path";
import type { ViewName, ViewParams } from "../protocol.ts";
import { findRepository, pathWithin, realLocation, realPath, requireRepository } from "../repository/discovery.ts";
import { NotFoundError } from "../repository/errors.ts";
import { isFile, isFolder, statOf } from "../repository/files.ts";
import { idOfLoosePath, nameInGitFolder, openBinaryFile } from "../repository/git-file.ts";
import { siblingOf } from "../repository/objects/pack.ts";
import type { Repository } from "../repository/repository.ts";
import { resolveRevision, stagedEntries } from "../repository/revision.ts";
import { pathOfUri } from "../repository/uris.ts";
import { type Address, addressOf, isViewUri, type Place, placeOfViewUri } from "./address.ts";
import { objectAddress, refAddress } from "./destination.ts";
import { fullRefName } from "./ref.ts";
import { textRoleOf } from "./text/role.ts";

/** Where a request comes from. */
export interface Origin {
  /** Any path in the repository meant. */
  path: string | undefined;
  /** What the request came from: a file's path, or a view's subject. It is the default target of some requests. */
  file?: string;
  /** Where relative paths start. Default: the repository's root. */
  folder?: string;
}

export type Request = Omit<ViewParams, "uri">;

function repositoryOf({ path }: Origin): Repository {
  if (path === undefined)
    throw new NotFoundError("There is no repository to look in: no folder is open, and no file was named");
  return requireRepository(path);
}

function optionalRepository({ path }: Origin): Repository | undefined {
  return path === undefined ? undefined : findRepository(path);
}

function pathOfFileUri(uri: string): string {
  const path = pathOfUri(uri);
  if (path === undefined) throw new NotFoundError(`${uri} is not the URI of a local file`);
  return path;
}

/** What a request's view, target, form and page name. */
export function resolveRequest(request: Request, origin: Origin, { preferBlob = false } = {}): Place {
  const { view = "show", target, form, page } = request;
  const place =
    view === "show" || (target && isUriOfView(target) && !isAbout(view, target))
      ? resolveTarget(target, origin, preferBlob)
      : { address: namedAddress(view, target, origin) };
  const { address } = place;
  if (form && form !== address.form) return { address: { ...address, form, page: page ?? 1 } };
  return page ? { address: { ...address, page } } : place;
}

function namedAddress(view: Exclude<ViewName, "show">, target: string | undefined, origin: Origin): Address {
  if (view === "hash") return hashAddress(target || origin.file, origin);
  if (view === "find" || (view === "graph" && target && isUriOfView(target))) {
    const { home, subject } = objectPlace({ target }, origin).address;
    return addressOf(view, home, { subject: idOfLoosePath(subject) ?? subject });
  }
  const repository = repositoryOf(origin);
  if (view === "ref") return refAddress(repository, fullRefName(repository, target || "HEAD"));
  // A graph keeps its revision as it was typed, so that it follows a branch.
  return addressOf(view, repository.home, { subject: view === "graph" ? (target ?? "") : "" });
}

/** Whether a view's URI is the argument of `view`, rather than a page of it. */
function isAbout(view: ViewName, uri: string): boolean {
  return (view === "find" || view === "graph") && placeOfViewUri(uri)?.address.kind !== view;
}

function hashAddress(target: string | undefined, origin: Origin): Address {
  if (!target) throw new NotFoundError("Name the file whose id is wanted");
  const path = realLocation(pathOfUri(target) ?? resolve(origin.folder ?? repositoryOf(origin).home, target));
  return addressOf("hash", (findRepository(path) ?? repositoryOf(origin)).home, { subject: path });
}

/** A path in a revision may start with "gitfiles:" too. */
function isUriOfView(target: string): boolean {
  return isViewUri(target) && target.startsWith("/", "gitfiles:".length);
}

/** Tries a URI or an explicit path, then a revision, then a relative path. */
function resolveTarget(target: string | undefined, origin: Origin, preferBlob: boolean): Place {
  if (!target) return { address: addressOf("overview", repositoryOf(origin).home) };
  if (isUriOfView(target)) {
    const place = placeOfViewUri(target);
    if (!place) throw new NotFoundError(`${target} is not the URI of a view`);
    return place;
  }
  const fromFolder = (path: string) =>
    resolve(origin.folder ?? optionalRepository(origin)?.home ?? origin.path ?? ".", path);
  const explicit = /^file:\//i.test(target)
    ? pathOfFileUri(target)
    : isAbsolute(target)
      ? resolve(target)
      : /^\.\.?[/\\]/.test(target) && fromFolder(target);
  if (explicit) return { address: fileAddress(explicit, origin, preferBlob) };
  const repository = optionalRepository(origin);
  const path = fromFolder(target);
  const exists = statOf(path, { followLinks: false }) !== undefined;
  try {
    const revision = repository && resolveRevision(repository, fromWorkTreeRoot(target, repository, origin));
    if (repository && revision) return { address: objectAddress(repository, revision.id, revision.path) };
  } catch (error) {
    // An unborn HEAD is no revision, but `HEAD` may still be a file.
    if (!exists) throw error;
  }
  if (exists || (repository && trackedBlob(repository, realLocation(path))))
    return { address: fileAddress(path, origin, preferBlob) };
  throw new NotFoundError(`${target}: no such object, ref or file in ${repositoryOf(origin).home}`);
}

/** In `REV:./path` and `:../path`, the path starts from the current folder. */
function fromWorkTreeRoot(revision: string, { workTree }: Repository, { folder }: Origin): string {
  const [, start, path] = /^((?::[0-3]|[^:]*):)(\.\.?\/.*)$/s.exec(revision) ?? [];
  const inside = path && workTree ? pathWithin(workTree, resolve(realPath(folder ?? workTree), path)) : undefined;
  return inside === undefined ? revision : `${start}${inside}`;
}

function fileAddress(given: string, origin: Origin, preferBlob: boolean): Address {
  const path = realLocation(given);
  const own = findRepository(path);
  const repository = own ?? optionalRepository(origin);
  const asFile = addressOf("file", repository?.home, { subject: path });
  const blob = own && trackedBlob(own, path);
  if (blob && preferBlob) return blob;
  if (own && isFolder(path) && path === own.workTree) return addressOf("overview", own.home);
  const isInGitFolder = own && nameInGitFolder(own, path) !== undefined;
  const exists = statOf(path, { followLinks: false }) !== undefined;
  if (isInGitFolder ? exists : isFile(path) && openBinaryFile(path, repository)) return asFile;
  if (blob) return blob;
  if (isFile(path) && textRoleOf(own, path)) return asFile;
  if (!exists) throw new NotFoundError(`${given}: no such file`);
  throw new NotFoundError(`${given}: not a file of git's, and not ${own ? "tracked" : "in a git repository"}`);
}

/** A tracked file stands for its blob in the index: in a conflict, for our side's. */
export function trackedBlob(repository: Repository, path: string): Address | undefined {
  const { workTree } = repository;
  const inside = workTree && nameInGitFolder(repository, path) === undefined && pathWithin(workTree, path);
  if (!inside) return undefined;
  const entries = stagedEntries(repository, inside);
  const entry = entries.find(({ stage }) => stage === 2) ?? entries[0];
  return entry && objectAddress(repository, entry.id, inside);
}

function formatAt({ kind, subject, home }: Address): string | undefined {
  return kind === "file" && isFile(subject)
    ? openBinaryFile(subject, home ? findRepository(home) : undefined)?.format
    : undefined;
}

export function indexPlace(request: Request, origin: Origin): Place {
  const { indexPath } = request.target ? { indexPath: undefined } : repositoryOf(origin);
  if (indexPath && !statOf(indexPath))
    throw new NotFoundError(
      `${indexPath}: there is no index. A bare repository has none, and a new one gets it at the first "git add"`,
    );
  const place = resolveRequest(
    { target: request.target || indexPath, form: request.form ?? "bytes", page: request.page },
    origin,
  );
  if (formatAt(place.address) !== "index")
    throw new NotFoundError(`${request.target}: not an index, which would start with "DIRC"`);
  return place;
}

/** The pack or the idx of a pair, from either. With no target: the file that the request comes from, or the largest pack. */
export function packPlace(wanted: "pack" | "idx", request: Request, origin: Origin): Place {
  const target = request.target || defaultPack(origin);
  const { address } = resolveTarget(target, origin, false);
  const format = formatAt(address);
  if (format !== "pack" && format !== "idx") throw new NotFoundError(`${target}: neither a pack nor a pack's idx`);
  const path = format === wanted ? address.subject : siblingOf(address.subject, wanted);
  if (!isFile(path)) throw new NotFoundError(`${path}: no such file, so ${address.subject} has no ${wanted} beside it`);
  return resolveRequest({ target: path, form: request.form, page: request.page }, origin);
}

function defaultPack(origin: Origin): string {
  if (origin.file && /\.(pack|idx)$/.test(origin.file)) return origin.file;
  const repository = repositoryOf(origin);
  const [largest] = repository.objects.packs().toSorted((a, b) => b.source.size - a.source.size);
  if (!largest) throw new NotFoundError(`${repository.home} has no pack yet. "git gc" makes one`);
  return largest.path;
}

export function objectPlace(request: Request, origin: Origin): Place {
  const target = request.target || origin.file || "HEAD";
  const place = resolveRequest({ ...request, view: "show", target }, origin, { preferBlob: true });
  if (place.address.kind === "object" || formatAt(place.address) === "loose") return place;
  throw new NotFoundError(`${target}: not a revision, a loose object's file or a tracked file`);
}
