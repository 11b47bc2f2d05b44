import { ErrorCodes, ResponseError } from "vscode-languageserver/node";
import { VIEW_NAMES, VIEW_REQUESTS, type ViewParams, type ViewResult } from "../protocol.ts";
import type { Job } from "../repository/job.ts";
import { pathOfUri } from "../repository/uris.ts";
import { type Place, viewUri } from "../views/address.ts";
import { resultOf } from "../views/page.ts";
import { indexPlace, type Origin, objectPlace, packPlace, type Request, resolveRequest } from "../views/target.ts";
import { placeOfUri } from "./delivered-views.ts";
import type { Session } from "./session.ts";

export type Resolver = (request: Request, origin: Origin, job: Job) => Place | Promise<Place>;

/** How each request reads its parameters. */
export const RESOLVERS = {
  [VIEW_REQUESTS.view]: (request, origin) => resolveRequest(request, origin),
  [VIEW_REQUESTS.parseIndex]: indexPlace,
  [VIEW_REQUESTS.showPack]: (request, origin) => packPlace("pack", request, origin),
  [VIEW_REQUESTS.showPackIndex]: (request, origin) => packPlace("idx", request, origin),
  [VIEW_REQUESTS.catFile]: objectPlace,
} satisfies Record<string, Resolver>;

export function invalidParams(message: string): ResponseError {
  return new ResponseError(ErrorCodes.InvalidParams, message);
}

/** Null counts as absent, and so does an empty list: that is how Lua and Lisp spell an empty object. */
function checked(params: unknown): ViewParams {
  if (typeof (params ?? {}) !== "object") throw invalidParams("The parameters must be an object");
  const given = new Map<string, unknown>(Object.entries(params ?? {}).filter(([, value]) => value !== null));
  const text = (name: string) => {
    const value = given.get(name);
    if (value === undefined || (typeof value === "string" && !value.includes("\0"))) return value;
    throw invalidParams(`"${name}" must be a string`);
  };
  const oneOf = <T extends string>(name: string, allowed: readonly T[]) => {
    const value = allowed.find((candidate) => candidate === given.get(name));
    if (given.has(name) && !value) throw invalidParams(`"${name}" must be one of: ${allowed.join(", ")}`);
    return value;
  };
  const page = given.get("page");
  if (page !== undefined && !(typeof page === "number" && Number.isSafeInteger(page) && page >= 1)) {
    throw invalidParams('"page" must be a whole number, from 1');
  }
  return {
    view: oneOf("view", VIEW_NAMES),
    target: text("target"),
    uri: text("uri"),
    form: oneOf("form", ["listing", "bytes"]),
    page,
  };
}

export function originOf(session: Session, uri: string | undefined): Origin {
  const address = uri ? placeOfUri(uri)?.address : undefined;
  if (address) return { path: address.home || address.subject, file: address.subject };
  const path = uri ? pathOfUri(uri) : undefined;
  return { path: path ?? session.folders[0], file: path };
}

/** What `ViewParams` name. */
export async function placeOfParams(session: Session, resolve: Resolver, params: unknown, job: Job): Promise<Place> {
  const { uri, ...request } = checked(params);
  // A cached file stands for its view.
  const cached = request.target?.startsWith("file:") ? placeOfUri(request.target) : undefined;
  return resolve(cached ? { ...request, target: viewUri(cached) } : request, originOf(session, uri), job);
}

/** Answers a request that takes `ViewParams`. */
export async function answer(session: Session, resolve: Resolver, params: unknown, job: Job): Promise<ViewResult> {
  const place = await placeOfParams(session, resolve, params, job);
  const delivered = await session.views.deliver(place, job);
  if (job.isDue) await job.pause();
  return resultOf(delivered.page, delivered.uri);
}
