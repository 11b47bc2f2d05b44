import type { Location, ServerCapabilities } from "vscode-languageserver/node";
import type { ObjectId } from "../formats/hash.ts";
import { ifSound } from "../repository/errors.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import { addressOf, type Place } from "../views/address.ts";
import { destinationOf, objectAddress } from "../views/destination.ts";
import { startOfLine } from "../views/page.ts";
import { locationOf } from "./definition.ts";
import { documentAt, spanAt } from "./documents.ts";
import { isExpected, runJob, runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

/** Each location's page has to be made, and for some clients written to a file. */
const MOST_OF_A_KIND = 10;

/** The first line of a page that has `text`, from the line that the place selects. Commentary does not count. */
async function lineWith(session: Session, place: Place, text: string, job: Job): Promise<Location> {
  const { page, uri } = await session.views.deliver(place, job);
  const from = page.selected ?? 0;
  const lines = page.text.split("\n");
  const line = lines.findIndex((each, at) => at >= from && !each.startsWith("//") && each.includes(text));
  const character = lines[line]?.indexOf(text);
  if (character === undefined) return { uri, range: startOfLine(from) };
  return { uri, range: { start: { line, character }, end: { line, character: character + text.length } } };
}

/** A large tree has several pages. */
function entryNaming({ objects }: Repository, holder: ObjectId, id: ObjectId): number | undefined {
  const tree = ifSound(() => objects.tree(holder));
  const offset = tree?.content.indexOf(id, 0, "hex") ?? -1;
  let position = 0;
  while (tree && tree.offsetAt(position + 1) <= offset) position++;
  return position || undefined;
}

async function holderLocations(session: Session, repository: Repository, id: ObjectId, job: Job): Promise<Location[]> {
  const { findHolders } = await import("../repository/find/holders.ts");
  const { rootTarget } = await import("../views/find.ts");
  const { naming, objects } = await findHolders(repository, id, job);
  const locations: Location[] = [];
  const add = async (locate: () => Promise<Location>) => {
    try {
      locations.push(await locate());
    } catch (error) {
      if (!isExpected(error)) throw error;
    }
    if (job.isDue) await job.pause();
  };
  for (const root of Object.values(naming).flatMap(({ items }) => items.slice(0, MOST_OF_A_KIND))) {
    const target = root.kind === "ref" ? { kind: root.kind, name: root.name } : rootTarget(root);
    const destination = destinationOf(root.worktree, target);
    const text = root.kind === "reflog" ? `@{${root.age}}` : id;
    if (destination?.kind === "view") await add(() => lineWith(session, destination, text, job));
    else if (destination) await add(() => locationOf(session, destination, job));
  }
  for (const holder of Object.values(objects).flatMap(({ items }) => items.slice(0, MOST_OF_A_KIND))) {
    const place = { address: objectAddress(repository, holder), anchor: entryNaming(repository, holder, id) };
    await add(() => lineWith(session, place, id, job));
  }
  // The view counts those that were left out, and lists more of them.
  if (Object.values({ ...naming, ...objects }).some(({ count }) => count > MOST_OF_A_KIND)) {
    const address = addressOf("find", repository.home, { subject: id });
    await add(() => locationOf(session, { kind: "view", address }, job));
  }
  return locations;
}

export function register(session: Session): ServerCapabilities {
  session.connection.onReferences(async ({ textDocument, position }, token) => {
    const document = await runQuietly(session, token, (job) => documentAt(session, textDocument.uri, job));
    const target = document && spanAt(document, position)?.span.target;
    const repository = document?.repository;
    if (target?.kind !== "object" || !repository) return null;
    return runJob(session, token, (job) => {
      const isFull = target.id.length === repository.hash.size * 2;
      const [id, other] = isFull ? [target.id] : repository.objects.withPrefix(target.id, 2);
      return id && !other ? holderLocations(session, repository, id, job) : null;
    });
  });
  return { referencesProvider: true };
}
