// The sound repositories whose files are damaged.
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { withEveryFeature } from "../../fixtures/every-feature.ts";
import { RECORDINGS, recorded } from "../../fixtures/newer-git.ts";
import { HASHES, type RepoOptions } from "../../fixtures/repo.ts";
import { withHistory } from "../../fixtures/scenarios.ts";

/** What `withEveryFeature` has in another version or not at all, in the middle of a rebase. */
function withOtherVersions(options: RepoOptions) {
  const repo = withHistory(options);
  const octopus = repo.git("commit-tree", "-m", "Octopus", "-p", "HEAD", "-p", "topic", "-p", "light", "HEAD^{tree}");
  repo.git("branch", "octopus", octopus);
  const settings = ["pack.indexVersion=1", "repack.useDeltaBaseOffset=false", "pack.writeBitmapLookupTable=true"];
  repo.git(...settings.flatMap((setting) => ["-c", setting]), "repack", "-adb");
  repo.git("commit-graph", "write", "--reachable", "--changed-paths");
  repo.git("bundle", "create", join(repo.gitDir, "thin.bundle"), "light..main");
  repo.gitWith({ allowFailure: true }, "rebase", "--exec", "false", "v1.0");
  repo.git("sparse-checkout", "set", "--sparse-index", "docs");
  repo.git("update-index", "--index-version=4");
  repo.write(".git/shallow", `${repo.git("rev-parse", "v1.0^{commit}")}\n`);
  repo.write(".git/objects/info/alternates", `${withHistory(options).gitDir}/objects\n`);
  return repo;
}

function pathsUnder(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
}

function gitDirsUnder(folder: string): string[] {
  return pathsUnder(folder)
    .filter((path) => basename(path) === "HEAD" && existsSync(join(dirname(path), "objects")))
    .map(dirname)
    .sort();
}

/** The binary formats of docs/formats.md, by the names of their files. */
const BINARY = /(\.(pack|idx|rev|mtimes|bitmap|midx|graph|bundle|ref|log)|index|index\.|commit-graph|^objects\/)$/;

export const isBinaryKind = (kind: string) => BINARY.test(kind);

/** Of a recording, the files that the git on PATH may be too old to write. */
const NEWER = /reftable|midx|multi-pack|bitmap|graph|index/;

export const SEEDS = [
  ...HASHES.flatMap((hash) => [
    { name: `every feature, ${hash}`, gitDirs: () => [withEveryFeature({ hash }).gitDir], only: /^(?!hooks)/ },
    {
      name: `other versions, ${hash}`,
      gitDirs: () => [withOtherVersions({ hash }).gitDir],
      only: /^index|pack\/|graph|bundle|todo|done|author|sparse|shallow|alternates/,
    },
  ]),
  ...RECORDINGS.map((name) => ({
    name: `recorded ${name}`,
    gitDirs: () => gitDirsUnder(recorded(name).dir),
    only: NEWER,
  })),
];

/** A git folder's files, by their names without ids and without the names of refs. */
export function filesByKind(gitDir: string, only: RegExp): Map<string, string[]> {
  const kinds = new Map<string, string[]>();
  for (const path of pathsUnder(gitDir).sort()) {
    const kind = path
      .slice(gitDir.length + 1)
      .replaceAll("\\", "/")
      .replace(/(\w\w\/)?[0-9a-f]{38,}|0x[-0-9a-fx]+|(?<=^(logs|refs)\/).*/g, "");
    if (only.test(kind) && statSync(path).isFile()) kinds.set(kind, [...(kinds.get(kind) ?? []), path]);
  }
  return kinds;
}

export const homeOf = (gitDir: string) => (basename(gitDir) === ".git" ? dirname(gitDir) : gitDir);
