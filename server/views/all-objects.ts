import { grouped } from "../formats/text.ts";
import { orError } from "../repository/errors.ts";
import type { Job } from "../repository/job.ts";
import { countObjects, ID_SPACE, idsBetween } from "../repository/objects/enumeration.ts";
import type { Repository } from "../repository/repository.ts";
import type { Address } from "./address.ts";
import { comment, errorLine, idSpan, SPACE } from "./lines.ts";
import { ENTRIES_PER_PAGE, type Line, type View } from "./view.ts";

export async function allObjectsView(address: Address, repository: Repository, job: Job): Promise<View> {
  const { objects } = repository;
  const { loose, packed } = await countObjects(objects, job);
  // Ids are spread evenly, so equal ranges of them make pages of nearly equal length, and none needs those before it.
  const pages = Math.max(1, Math.ceil((loose + packed) / ENTRIES_PER_PAGE));
  const startOf = (page: number) => Math.floor(((page - 1) / pages) * ID_SPACE);
  return {
    address,
    repository,
    title: "Objects",
    fileName: "objects.gitfiles",
    forms: ["listing"],
    command: "git cat-file --batch-all-objects --batch-check",
    sources: objects.folders().flatMap((folder) => [folder.path, folder.packFolder]),
    intro: [
      comment(
        `Every object, sorted by id: ${grouped(loose)} loose and ${grouped(packed)} packed. One that is stored twice is listed once.`,
      ),
      comment("Columns: object id, type, size in bytes."),
      ...objects.packErrors().map((error) => errorLine(repository, error)),
    ],
    body: {
      pages,
      async page(page, pageJob) {
        const lines: Line[] = [];
        for (const id of idsBetween(objects, startOf(page), startOf(page + 1))) {
          const header = orError(() => objects.header(id));
          if (header instanceof Error) lines.push(errorLine(repository, header));
          else if (header)
            lines.push({
              spans: [
                idSpan(id),
                SPACE,
                { text: header.type, kind: "keyword" },
                SPACE,
                { text: String(header.size), kind: "number" },
              ],
            });
          if (pageJob.isDue) await pageJob.pause();
        }
        return lines;
      },
    },
  };
}
