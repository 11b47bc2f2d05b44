import { grouped } from "../../formats/text.ts";
import { pathWithin } from "../../repository/discovery.ts";
import type { BinaryFile } from "../../repository/git-file.ts";
import type { Job } from "../../repository/job.ts";
import { type PackVerdict, verifyPack } from "../../repository/verify/pack.ts";
import { comment, errorLine, fileSpan, section } from "../lines.ts";
import type { Line } from "../view.ts";
import { counted, roughSize, shellWord } from "../words.ts";
import type { Report } from "./view.ts";

export async function packReport(file: BinaryFile, job: Job): Promise<Report> {
  const { path, hash, format, repository } = file;
  const verdict = await verifyPack(path, hash, format === "bundle", job);
  const { faults, faultCount, count, idx } = verdict;
  const shown = shellWord((repository && pathWithin(repository.home, path)) || path);
  return {
    summary:
      faultCount === 0
        ? comment({ text: "Sound", kind: "value" }, `: no damage found in ${counted(count, "object")}.`)
        : comment({ text: "Damaged", kind: "problem" }, `: ${counted(faultCount, "problem")} found.`),
    command: `${format === "bundle" ? "git bundle verify" : idx ? "git verify-pack" : "git unpack-objects -n <"} ${shown}`,
    lines: [
      ...(faultCount > 0 ? section("Problems") : []),
      ...faults.map((fault) => errorLine(repository, fault)),
      ...(faultCount > faults.length ? [comment(`And ${grouped(faultCount - faults.length)} more.`)] : []),
      ...section("What was checked"),
      ...checkedLines(file, verdict),
      ...section("What was not"),
      ...uncheckedLines(file, verdict),
    ],
  };
}

function checkedLines({ repository, hash }: BinaryFile, { idx, hashed }: PackVerdict): Line[] {
  const pack = comment(`The pack's header, and the ${hash.title} checksum at its end.`);
  if (!idx)
    return [pack, comment(`That each entry inflates and each delta applies: ${counted(hashed, "object")} built.`)];
  return [
    pack,
    comment(
      fileSpan(repository, idx.path),
      ": its checksum, the order and number of its ids, and that it is this pack's.",
    ),
    ...(idx.version === 2 ? [comment("Each entry's bytes, against the CRC32 in the idx.")] : []),
    comment(
      `That each object inflates, resolves and hashes to its id: ${counted(hashed, "object")}, ${roughSize(idx.inflatedBytes)} in all.`,
    ),
  ];
}

function uncheckedLines({ hash }: BinaryFile, { idx, count, hashed, faultCount, mayBeThin }: PackVerdict): Line[] {
  const why =
    mayBeThin && faultCount === 0 ? "for want of bases that the bundle's receiver must have" : "because of the damage";
  return [
    hashed < count && `${counted(count - hashed, "object")} could not be built, ${why}.`,
    !idx && "Ids and CRC32s: there is no readable idx to compare them with.",
    idx?.version === 1 && "CRC32s: an idx of version 1 has none.",
    "What the objects say, and whether those that they name exist.",
    hash.name === "sha1" && "Collision attacks: git's SHA-1 detects them, and the SHA-1 used here does not.",
  ].flatMap((text) => (text ? comment(text) : []));
}
