import { basename } from "node:path";
import { statOf } from "../../repository/files.ts";
import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Span } from "../view.ts";
import { counted, roughSize } from "../words.ts";
import { type Card, lines, title } from "./card.ts";
import { objectCard } from "./object.ts";
import { refCard } from "./ref.ts";

/** The hover for a span: what its field means, then what it points at. Empty if there is nothing to say. */
export async function spanCard(
  repository: Repository | undefined,
  { meaning, target, kind }: Span,
  job: Job,
): Promise<Card> {
  const explained = meaning ? [lines([meaning])] : [];
  if (repository && target?.kind === "object") return [...explained, ...(await objectCard(repository, target.id, job))];
  if (repository && target?.kind === "ref") return [...explained, ...(await refCard(repository, target.name, job))];
  if (target?.kind !== "view" || kind !== "path") return explained;
  const path = target.address.subject;
  const stats = statOf(path);
  if (!stats?.isFile()) return explained;
  const pack = repository?.objects.packs().find((candidate) => candidate.path === path);
  return [
    ...explained,
    title(basename(path)),
    lines([`${pack ? `A pack of ${counted(pack.idx.count, "object")}, ` : ""}${roughSize(stats.size)}.`]),
  ];
}
