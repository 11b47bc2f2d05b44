import { Config } from "./config.ts";

/** Git honours these in every version of the format. */
const OF_VERSION_0 = new Set(["noop", "preciousobjects", "partialclone", "worktreeconfig"]);
const OF_VERSION_1 = new Set([
  "noop-v1",
  "objectformat",
  "compatobjectformat",
  "refstorage",
  "relativeworktrees",
  "submodulepathconfig",
]);
const PREFIX = "extensions.";

/** What a repository's own `config` says of its format. */
export interface RepositoryFormat {
  version: number | undefined;
  /** Git refuses a version that is no number. What number it starts with is used all the same. */
  isVersionMalformed: boolean;
  /** The settings that count. With no version, git takes nothing about the format from the file. */
  config: Config;
  objectFormat: string;
  refFormat: string;
  /** The folder after `://` in `extensions.refStorage`, as written. */
  refLocation: string | undefined;
  /** The keys that are not known here. In version 0 git ignores them, so there are none. */
  unknown: string[];
  /** The keys that need version 1, in version 0. Git refuses that; they are honoured all the same. */
  premature: string[];
}

export function repositoryFormat(file: Config): RepositoryFormat {
  const entry = file.entries.findLast(({ key }) => key === "core.repositoryformatversion");
  const written = Number.parseInt(entry?.value ?? "", 10);
  const version = written >= 0 ? written : undefined;
  const config = version === undefined ? new Config([]) : file;
  const keys = [...new Set(config.entries.map(({ key }) => key))].filter(
    (key) => key.startsWith(PREFIX) && !OF_VERSION_0.has(key.slice(PREFIX.length)),
  );
  const isOfVersion1 = (key: string) => OF_VERSION_1.has(key.slice(PREFIX.length));
  const [, refFormat = "", refLocation] =
    /^(.*?)(?::\/\/(.*))?$/s.exec(config.text("extensions.refstorage") ?? "files") ?? [];
  return {
    version,
    isVersionMalformed: entry !== undefined && !/^[+-]?\d+$/.test(entry.value ?? ""),
    config,
    objectFormat: config.text("extensions.objectformat") ?? "sha1",
    refFormat,
    refLocation,
    unknown: version === 0 ? [] : keys.filter((key) => !isOfVersion1(key)),
    premature: version === 0 ? keys.filter(isOfVersion1) : [],
  };
}

export function isSameFormat(a: RepositoryFormat, b: RepositoryFormat): boolean {
  const essence = (format: RepositoryFormat) => JSON.stringify({ ...format, config: undefined });
  return a === b || essence(a) === essence(b);
}
