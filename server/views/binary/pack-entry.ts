import { basename } from "node:path";
import { readDelta } from "../../formats/pack/delta.ts";
import { isDelta } from "../../formats/pack/entry.ts";
import { bufferSource } from "../../formats/source.ts";
import { inFile, NotFoundError } from "../../repository/errors.ts";
import { openBinaryFile } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import { PackedObject } from "../../repository/objects/pack.ts";
import { openPackFile } from "../../repository/objects/pack-file.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Address } from "../address.ts";
import { BYTES_LEGEND, bytesBody } from "../bytes/body.ts";
import { byteTarget, comment, link } from "../lines.ts";
import { storedObjectView } from "../objects/object.ts";
import type { View } from "../view.ts";

/** One entry of any pack, in a repository or not: the object that it stands for, or as bytes its delta if it has one. */
export async function packEntryView(address: Address, given: Repository | undefined, job: Job): Promise<View> {
  const path = address.subject;
  const offset = Number(address.detail);
  const file = openBinaryFile(path, given);
  const order =
    file?.format === "pack" || file?.format === "bundle" ? (await openPackFile(file, job)).order : undefined;
  if (!file || !order) throw new NotFoundError(`${path}: not a pack that can be read`);
  const { repository, hash } = file;
  const { pack } = order;
  const entry = inFile(path, () => pack.entryAt(offset));
  const id = order.idAt(inFile(path, () => order.positionOf(offset)));
  if (address.form === "listing" || !isDelta(entry))
    return storedObjectView(address, { repository, hash, id, location: new PackedObject(pack, offset) });
  const source = bufferSource(inFile(path, () => pack.inflate(entry)));
  return {
    address,
    repository,
    title: `Delta at offset ${offset}`,
    fileName: `delta-${offset}.gitfiles`,
    forms: ["listing", "bytes"],
    command: `git cat-file -p ${id}`,
    source: path,
    sources: [path],
    intro: [
      comment(
        "The delta at ",
        link(`offset ${offset}`, byteTarget(repository, path, offset)),
        ` of ${basename(path)}, inflated.`,
      ),
      comment("Its instructions build an object from pieces of a base and from new bytes. The listing is that object."),
      BYTES_LEGEND,
    ],
    body: bytesBody({
      source,
      hash,
      format: "delta",
      repository,
      path: `the delta at offset ${offset} of ${basename(path)}`,
      decode: readDelta,
    }),
  };
}
