import { basename } from "node:path";
import { grouped } from "../../formats/text.ts";
import { pathWithin } from "../../repository/discovery.ts";
import { DamageError } from "../../repository/errors.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Fault, Faults } from "../../repository/verify/faults.ts";
import type { Checked, Findings } from "../../repository/verify/findings.ts";
import { objectAddress } from "../destination.ts";
import { byteTarget, comment, describeError, fileTarget, idSpan, section, viewTarget } from "../lines.ts";
import type { Line, LineProblem, Span } from "../view.ts";
import { counted } from "../words.ts";
import type { Report } from "./view.ts";

const CHECKED: Record<Checked, [singular: string, plural: string, how: string]> = {
  pack: ["pack", "packs", "the checksums of the pack and its idx, the order of the ids, and each entry's CRC32"],
  packed: ["packed object", "packed objects", "that each inflates, resolves and hashes to its id, and its form"],
  loose: ["loose object", "loose objects", "that each inflates and hashes to its name, and its form"],
  object: ["copy of the object", "copies of the object", "that each inflates and hashes to its id, and its form"],
  root: [
    "id in refs, reflogs and indexes",
    "ids in refs, reflogs and indexes",
    "that all that each reaches is there, with the right type",
  ],
  index: ["index file", "index files", "the checksum, the order, and the objects of the entries and the cache tree"],
  rev: ["reverse index", "reverse indexes", "the checksum, and each position against the idx"],
  mtimes: [".mtimes file", ".mtimes files", "the checksum, and that it is its pack's and has a time for each object"],
  bitmap: [
    "bitmap file",
    "bitmap files",
    "the checksum, each object's type, and each bitmap against what its commit reaches",
  ],
  midx: [
    "multi-pack-index",
    "multi-pack-indexes",
    "the checksum, the order, and each offset against the packs' idx files",
  ],
  "commit-graph": [
    "commit-graph file",
    "commit-graph files",
    "the checksum, the order, generations, and each tree, parent and date against the commit",
  ],
  reftable: ["reftable", "reftables", "the footer's CRC32, each block and record, their order, and the indexes"],
  text: ["text file", "text files", "the form of each line, and what it names"],
};

/** `gaps` are sentences on what such a check never covers. */
export function reportOf(
  findings: Findings,
  repository: Repository | undefined,
  command: string,
  gaps: string[],
): Report {
  const { errors, warnings, checked } = findings;
  const also = warnings.count > 0 ? `, and ${counted(warnings.count, "warning")}` : "";
  const unchecked = [...findings.gaps, ...gaps];
  if (checked.has("commit-graph")) unchecked.push("Which paths a commit-graph's Bloom filters hold.");
  if (checked.has("bitmap")) unchecked.push("A bitmap's name hashes, and its table of each commit's pseudo-merges.");
  return {
    summary:
      errors.count === 0
        ? comment({ text: "Sound", kind: "value" }, `: no damage found${also}.`)
        : comment({ text: "Damaged", kind: "problem" }, `: ${counted(errors.count, "problem")} found${also}.`),
    command,
    lines: [
      ...faultSection("Problems", "error", errors, repository),
      ...faultSection("Warnings", "warning", warnings, repository),
      ...section("What was checked"),
      ...[...checked].map(([what, count]) => {
        const [singular, plural, how] = CHECKED[what];
        return comment(`${counted(count, singular, plural)}: ${how}.`);
      }),
      ...(unchecked.length > 0 ? section("What was not") : []),
      ...unchecked.map((text) => comment(text)),
    ],
  };
}

function faultSection(
  title: string,
  severity: LineProblem["severity"],
  faults: Faults,
  repository?: Repository,
): Line[] {
  const { kept, count } = faults;
  if (count === 0) return [];
  const more = count > kept.length ? [comment(`And ${grouped(count - kept.length)} more.`)] : [];
  return [...section(title), ...kept.map((fault) => faultLine(fault, severity, repository)), ...more];
}

function faultLine(fault: Fault, severity: LineProblem["severity"], repository: Repository | undefined): Line {
  const { path, remedy } = fault;
  const described =
    remedy === undefined ? describeError(new DamageError(path, fault.message)) : `${path}: ${fault.message}`;
  const fallback = described.endsWith(`${fault.message}.`) ? " A backup or another clone may have a sound copy." : "";
  const message = remedy ? `${described}. ${remedy}` : described + fallback;
  const name = (repository && pathWithin(repository.commonDir, path)) || basename(path);
  // With one group, every second piece is an id.
  const pieces = message.slice(path.length).split(/(?<=(?:tree|commit|tag) )([0-9a-f]{64}|[0-9a-f]{40})\b/);
  const spans = pieces.map((text, at): Span => (at % 2 && fault.inside ? idSpan(text) : { text, kind: "problem" }));
  const [where, target] = placeOf(fault, repository);
  const label: Span = { text: (severity === "error" ? "Problem" : "Warning") + where, kind: "problem", target };
  return { ...comment(label, { text: `: ${name}`, kind: "problem" }, ...spans), problem: { severity, message } };
}

function placeOf({ path, offset, line, inside }: Fault, repository: Repository | undefined): [string, Span["target"]] {
  if (inside && repository) {
    const address = { ...objectAddress(repository, inside.id), form: "bytes" as const };
    return [` at byte ${inside.offset} of the object`, viewTarget(address, inside.offset)];
  }
  if (line !== undefined) return [` on line ${line + 1}`, fileTarget(repository, path, line)];
  return offset === undefined
    ? ["", fileTarget(repository, path)]
    : [` at byte ${offset}`, byteTarget(repository, path, offset)];
}
