// The graph as a picture, for a client that can show one.
import { type FollowGraphParams, GRAPH_MESSAGES, type GraphResult } from "../protocol.ts";
import { requireRepository } from "../repository/discovery.ts";
import type { Job } from "../repository/job.ts";
import { viewUri } from "../views/address.ts";
import { placeOf } from "../views/destination.ts";
import { escaped } from "../views/escape.ts";
import { buildGraph } from "../views/graph/build.ts";
import { namerOf } from "../views/graph/look.ts";
import { svgOf } from "../views/graph/svg.ts";
import { followGraph, graphTitle } from "../views/graph/view.ts";
import { resolveRequest } from "../views/target.ts";
import { placeOfUri } from "./delivered-views.ts";
import type { Session } from "./session.ts";
import { invalidParams, placeOfParams, type Resolver } from "./view-params.ts";

/** How to stop following each graph, by its URI. */
const followed = new Map<string, () => void>();

export async function drawGraph(session: Session, params: unknown, job: Job): Promise<GraphResult> {
  const resolve: Resolver = ({ target }, origin) => resolveRequest({ view: "graph", target }, origin);
  const { address } = await placeOfParams(session, resolve, params, job);
  const repository = requireRepository(address.home);
  session.meet(repository);
  const graph = await buildGraph(repository, address.subject, job);
  const nameOf = namerOf(graph);
  return {
    uri: viewUri({ address }),
    title: escaped(graphTitle(address)),
    svg: await svgOf(graph, job),
    nodes: [...graph.nodes.values()].map((node) => {
      const place = node.target && placeOf(repository, node.target);
      return {
        element: nameOf(node),
        name: escaped(node.key),
        kind: node.kind,
        pointsAt: node.edges.map(({ to }) => escaped(to.key)),
        ...(place && { target: viewUri(place) }),
      };
    }),
  };
}

export function setFollowing({ connection }: Session, { uri, follow }: FollowGraphParams): null {
  const address = placeOfUri(uri)?.address;
  if (address?.kind !== "graph") throw invalidParams('"uri" must be the URI of a graph');
  followed.get(uri)?.();
  followed.delete(uri);
  const tell = () => void connection.sendNotification(GRAPH_MESSAGES.changed, { uri });
  if (follow) followed.set(uri, followGraph(requireRepository(address.home), tell));
  return null;
}
