import { basename } from "node:path";
import type { ObjectId } from "../formats/hash.ts";
import { isSubtree } from "../formats/object/tree.ts";
import { quotePath } from "../formats/quoting.ts";
import { fromBytes, grouped } from "../formats/text.ts";
import { ifSound } from "../repository/errors.ts";
import { readIndexAhead } from "../repository/index.ts";
import type { Job } from "../repository/job.ts";
import { largestObjects, type Measured } from "../repository/objects/largest.ts";
import type { Repository } from "../repository/repository.ts";
import { rootsOfIndex } from "../repository/roots.ts";
import { type Address, addressOf } from "./address.ts";
import { byteTarget, comment, errorLine, fileSpan, idSpan, line, link, section, viewTarget } from "./lines.ts";
import { type Line, pagedLines, type Span, type View } from "./view.ts";
import { counted, roughSize } from "./words.ts";

/** A path for each of these objects that the index or HEAD's tree has. */
async function pathsOf(repository: Repository, ids: Set<ObjectId>, job: Job): Promise<Map<ObjectId, Buffer>> {
  const { objects, refs, indexPath, hash } = repository;
  const paths = new Map<ObjectId, Buffer>();
  const note = (id: ObjectId, path: Buffer) => ids.has(id) && !paths.has(id) && path.length > 0 && paths.set(id, path);
  await readIndexAhead(indexPath, hash, job);
  const index = ifSound(() => repository.index);
  for (const { id, path } of index ? rootsOfIndex(index) : []) {
    note(id, path);
    if (job.isDue) await job.pause("Looking for paths");
  }
  const head = refs.resolve("HEAD").id;
  const top = head && ifSound(() => objects.commit(head))?.tree;
  // A map is iterated through what is added to it meanwhile, and has each tree once.
  const folders = new Map(top ? [[top, Buffer.alloc(0)]] : []);
  for (const [id, prefix] of folders) {
    const tree = ifSound(() => objects.tree(id));
    for (let position = 0; tree && position < tree.count; position++) {
      const entry = ifSound(() => tree.entryAt(position));
      if (entry && ids.has(entry.id)) note(entry.id, Buffer.concat([prefix, entry.name]));
      if (entry && isSubtree(entry) && !folders.has(entry.id))
        folders.set(entry.id, Buffer.concat([prefix, entry.name, Buffer.from("/")]));
      if (job.isDue) await job.pause("Looking for paths");
    }
  }
  return paths;
}

function storageSpan(repository: Repository, { path, entry }: Measured): Span {
  if (!entry) return fileSpan(repository, path, "loose");
  const name = basename(path, ".pack").slice(0, 13);
  return link(`${name}@${entry.offset}${entry.depth > 0 ? " delta" : ""}`, byteTarget(repository, path, entry.offset));
}

function table(repository: Repository, copies: Measured[], paths: Map<ObjectId, Buffer>): Line[] {
  const widest = (text: (copy: Measured) => string) => Math.max(...copies.map((copy) => text(copy).length));
  const sizeWidth = widest(({ size }) => grouped(size));
  const storedWidth = widest(({ stored }) => grouped(stored));
  const placeWidth = widest((copy) => storageSpan(repository, copy).text);
  return copies.map((copy) => {
    const { id, type, size, stored } = copy;
    const path = paths.get(id);
    const place = storageSpan(repository, copy);
    const last: Span = path
      ? { text: quotePath(path, repository.quotesNonAscii), kind: "path" }
      : link("(find)", viewTarget(addressOf("find", repository.home, { subject: id })));
    return line(
      idSpan(id, path && fromBytes(path)),
      " ",
      { text: type.padEnd(7), kind: "keyword" },
      { text: grouped(size).padStart(sizeWidth), kind: "number", meaning: `${roughSize(size)} in full.` },
      "  ",
      { text: grouped(stored).padStart(storedWidth), kind: "number", meaning: `${roughSize(stored)} as stored.` },
      "  ",
      place,
      " ".repeat(placeWidth - place.text.length + 2),
      last,
    );
  });
}

export async function largestView(address: Address, repository: Repository, job: Job): Promise<View> {
  const { by, total, errors } = await largestObjects(repository.objects, job);
  const paths = await pathsOf(repository, new Set([...by.size, ...by.stored].map(({ id }) => id)), job);
  const unread = errors.count - errors.items.length;
  return {
    address,
    repository,
    title: "Largest objects",
    fileName: "largest.gitfiles",
    forms: ["listing"],
    command:
      "git cat-file --batch-all-objects --batch-check='%(objectname) %(objecttype) %(objectsize) %(objectsize:disk)'",
    sources: [],
    intro: [
      comment(
        `The largest of ${counted(total.count, "stored object")}, reachable or not: `,
        `${roughSize(total.size)} in full, stored in ${roughSize(total.stored)}.`,
      ),
      comment("Columns: id, type, full size and stored size in bytes, where it is stored (pack@offset), path."),
      comment("Stored is after compression; for a delta, it is only the difference from another object."),
      comment('A path is from the index or HEAD. For other objects, "gitfiles find ID" searches the history.'),
    ],
    body: pagedLines([
      ...errors.items.map((error) => errorLine(repository, error)),
      ...(unread > 0 ? [comment(`... and ${grouped(unread)} more that could not be measured.`)] : []),
      ...section("By full size"),
      ...table(repository, by.size, paths),
      ...section("By stored size"),
      ...table(repository, by.stored, paths),
    ]),
  };
}
