import { basename, dirname, resolve } from "node:path";
import { type ConfigEntry, type Extent, parseConfig } from "../../formats/config.ts";
import { parseRefspec } from "../../formats/refs/refspec.ts";
import { firstWhere } from "../../formats/source.ts";
import { Config, expandHome } from "../../repository/config.ts";
import { type RepositoryFormat, repositoryFormat } from "../../repository/format.ts";
import type { Piece } from "../lines.ts";
import type { Span, Target } from "../view.ts";
import { error, type Fault, type Remark, scanned, type TextFile, type TextFormat, warning } from "./format.ts";
import { targetOfPath } from "./links.ts";
import { generalKey, isBadBoolean, refspecMeaning, sectionMeaning, settingMeaning } from "./settings.ts";

/** A stretch of the file, which may go on over lines. It is explained only when a line of it is asked for. */
interface Part extends Extent {
  explain(): Omit<Span, "text"> & { remarks?: Remark[] };
}

const BY_HAND = 'Mend it in an editor, since "git config" may refuse to run too.';
const MALFORMED = error(`is neither a [section] nor a "name = value", so git refuses to run here. ${BY_HAND}`);

function extensionFault(key: string, { version, premature }: RepositoryFormat): Fault | undefined {
  if (version === undefined)
    return warning(`names ${key}, which git ignores, since core.repositoryformatversion is not set.`);
  const isVersion0 = version === 0;
  if (!settingMeaning(key)) {
    const effect = isVersion0
      ? "In format version 0 git ignores it."
      : "A git that does not know it refuses the repository; a newer one may.";
    return warning(`names ${key}, which is not known here, so some files may be misread. ${effect}`);
  }
  return premature.includes(key)
    ? error(`names ${key}, which needs core.repositoryformatversion = 1, so git refuses the repository. ${BY_HAND}`)
    : undefined;
}

function targetOf({ repository, path }: TextFile, { key, value }: ConfigEntry, config: Config): Target | undefined {
  if (!value) return undefined;
  if (/^include(if\..*)?\.path$/s.test(key)) return targetOfPath(resolve(dirname(path), expandHome(value)));
  // The name is the remote's, so it is one of our refs only if the remote is this repository.
  const isLocal = generalKey(key) === "branch.*.merge" && config.text(key.replace(/merge$/, "remote")) === ".";
  return isLocal && repository?.refs.read(value) ? { kind: "ref", name: value } : undefined;
}

function entryParts(file: TextFile, entry: ConfigEntry, config: Config, format: RepositoryFormat): Part[] {
  const { key, value, nameAt, valueAt } = entry;
  const explainName = () => {
    const known = settingMeaning(key);
    const unset = value === undefined ? " With no value, it is true." : "";
    const isExtension = key.startsWith("extensions.") && basename(file.path) === "config";
    return {
      kind: "field" as const,
      meaning: `${key}: ${known ?? 'See "git help config".'}${unset}`,
      remarks: [
        known || unset ? [`${known ?? ""}${unset}`.trim()] : undefined,
        isExtension ? extensionFault(key, format) : undefined,
        isBadBoolean(key, value)
          ? error(`gives ${key} a value that is neither true nor false, so git refuses to run here. ${BY_HAND}`)
          : undefined,
      ],
    };
  };
  const explainValue: Part["explain"] = () => {
    const general = generalKey(key);
    const direction = general === "remote.*.fetch" ? "fetch" : general === "remote.*.push" ? "push" : undefined;
    if (!direction) return { kind: "value", meaning: explainName().meaning, target: targetOf(file, entry, config) };
    const refspec = parseRefspec(value ?? "", direction);
    const fault = error('holds no valid refspec, so git refuses to use remotes. "git config --edit" opens the file.');
    const meaning = refspec ? refspecMeaning(refspec, direction) : `This line ${fault.clause}`;
    return { kind: "value", meaning, remarks: [refspec ? [meaning] : fault] };
  };
  if (valueAt.end > valueAt.start)
    return [
      { ...nameAt, explain: explainName },
      { ...valueAt, explain: explainValue },
    ];
  const explain = () => {
    const name = explainName();
    return { ...name, remarks: [...name.remarks, ...(explainValue().remarks ?? [])] };
  };
  return [{ ...nameAt, explain }];
}

function partsOf(file: TextFile): Part[] {
  const { entries, sections, faults } = parseConfig(file.text);
  const config = new Config(entries);
  const format = repositoryFormat(config);
  const parts = [
    ...entries.flatMap((entry) => entryParts(file, entry, config, format)),
    ...sections.map(({ name, at }): Part => {
      const known = sectionMeaning(name);
      const meaning = known ?? `A section: the names below it are short for ${name}.NAME.`;
      return { ...at, explain: () => ({ kind: "keyword", meaning, remarks: [known ? [known] : undefined] }) };
    }),
    ...faults.map((start): Part => {
      const newline = file.text.indexOf("\n", start);
      const explain = () => ({ meaning: `This line ${MALFORMED.clause}`, remarks: [MALFORMED] });
      return { start, end: newline < 0 ? file.text.length : newline, explain };
    }),
  ];
  return parts.sort((a, b) => a.start - b.start);
}

/** A line means nothing without its section, so the file is parsed whole, once. */
export const CONFIG: TextFormat = {
  open(file) {
    const parts = partsOf(file);
    return (text, number) => {
      const lineStart = file.startOf(number);
      const pieces: Piece[] = [];
      const remarks: Remark[] = [];
      let done = 0;
      for (let at = firstWhere(parts.length, (each) => (parts[each]?.end ?? 0) > lineStart); ; at++) {
        const part = parts[at];
        if (!part || part.start >= lineStart + text.length) break;
        const { remarks: own = [], ...span } = part.explain();
        const start = Math.max(0, part.start - lineStart);
        const written = text.slice(start, part.end - lineStart);
        // A value that is no link itself may hold ids and ref names that are.
        const inner =
          span.kind === "value" && !span.target && !/[*:]|^refs\//.test(written)
            ? scanned(file, written)
            : [{ text: written }];
        pieces.push(text.slice(done, start), ...inner.map((each) => ({ ...span, ...each })));
        done = start + written.length;
        if (part.start >= lineStart) remarks.push(...own);
      }
      return { pieces: [...pieces, ...scanned(file, text.slice(done))], remarks: () => remarks };
    };
  },
};
