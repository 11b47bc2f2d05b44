import { basename } from "node:path";
import { findRepository } from "../../repository/discovery.ts";
import { ifSound } from "../../repository/errors.ts";
import { statOf } from "../../repository/files.ts";
import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import { roleOfPath } from "../text/role.ts";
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
  if (target?.kind === "file") return [...explained, ...fileCard(repository, target.path)];
  const isFileLink = target?.kind === "view" && target.address.kind === "file" && kind === "path";
  return isFileLink ? [...explained, ...fileCard(repository, target.address.subject)] : explained;
}

/** What a file or a folder is for, and how large it is. */
function fileCard(repository: Repository | undefined, path: string): Card {
  const stats = statOf(path);
  if (!stats) return [];
  const role = roleOfPath(
    ifSound(() => findRepository(path)),
    path,
    stats.isDirectory(),
  );
  const pack = repository?.objects.packs().find((candidate) => candidate.path === path);
  const size = `${pack ? `A pack of ${counted(pack.idx.count, "object")}, ` : ""}${roughSize(stats.size)}.`;
  return [title(basename(path)), lines(role && [role.purpose], stats.isFile() && [size])];
}
