import { type CancellationToken, ErrorCodes, ResponseError, type ServerCapabilities } from "vscode-languageserver/node";
import {
  FILE_KIND_REQUEST,
  type FileKindResult,
  type FileParams,
  type FollowGraphParams,
  GRAPH_MESSAGES,
} from "../protocol.ts";
import { findRepository, realLocation } from "../repository/discovery.ts";
import { ifSound } from "../repository/errors.ts";
import { FileSource } from "../repository/file-source.ts";
import { binaryFormatOf } from "../repository/git-file.ts";
import { pathOfUri, uriOfPath } from "../repository/uris.ts";
import { textRoleOf } from "../views/text/role.ts";
import { runJob } from "./jobs.ts";
import type { Session } from "./session.ts";
import { answer, RESOLVERS } from "./view-params.ts";

const graphs = () => import("./graph.ts");

export function register(session: Session): ServerCapabilities {
  const { connection } = session;
  // Only a handler for all methods gets the token in the same place whether or not a request has parameters.
  connection.onRequest((method, params, token) => {
    if (method === GRAPH_MESSAGES.graph)
      return runJob(session, token, async (job) => (await graphs()).drawGraph(session, params, job));
    const resolve = Object.entries(RESOLVERS).find(([name]) => name === method)?.[1];
    if (!resolve) return new ResponseError(ErrorCodes.MethodNotFound, `Unhandled method ${method}`);
    return runJob(session, token, (job) => answer(session, resolve, params, job));
  });
  connection.onRequest(FILE_KIND_REQUEST, ({ uri }: FileParams, token: CancellationToken) =>
    runJob(session, token, () => fileKind(pathOfUri(uri))),
  );
  connection.onRequest(GRAPH_MESSAGES.follow, (params: FollowGraphParams, token: CancellationToken) =>
    runJob(session, token, async () => (await graphs()).setFollowing(session, params)),
  );
  return {};
}

function fileKind(given: string | undefined): FileKindResult {
  if (!given) return { kind: "other" };
  const path = realLocation(given);
  const repository = ifSound(() => findRepository(path));
  const isBinary = ifSound(() => binaryFormatOf(FileSource.open(path), repository)) !== undefined;
  const kind = isBinary ? "binary" : textRoleOf(repository, path) ? "text" : "other";
  return repository ? { kind, repository: uriOfPath(repository.gitDir) } : { kind };
}
