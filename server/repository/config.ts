import { homedir } from "node:os";
import { dirname, join, resolve, sep } from "node:path";
import { type ConfigEntry, configBoolean, parseConfig } from "../formats/config.ts";
import { ifSound } from "./errors.ts";
import { readText } from "./files.ts";
import { Derived } from "./freshness.ts";
import { globMatcher } from "./glob.ts";

/** Git stops at the same depth, which also ends a cycle. */
const DEEPEST_INCLUDE = 10;
const MOST_FILES = 200;
const BY_REMOTE = "hasconfig:remote.*.url:";

/** Settings by their lower-case key. The last one wins. */
export class Config {
  constructor(readonly entries: ConfigEntry[]) {}

  text(key: string): string | undefined {
    return this.entries.findLast((entry) => entry.key === key)?.value;
  }

  boolean(key: string): boolean | undefined {
    const entry = this.entries.findLast((candidate) => candidate.key === key);
    return entry && configBoolean(entry.value);
  }
}

function entriesOf(path: string): ConfigEntry[] {
  return parseConfig(ifSound(() => readText(path)) ?? "").entries;
}

/** One file with no includes, which is how git reads a repository's format. */
export function readConfig(path: string): Config {
  return new Config(entriesOf(path));
}

export function configFile(path: string): Derived<Config> {
  return new Derived((uses) => readConfig(uses(path)));
}

export function expandHome(path: string): string {
  return path.startsWith("~/") ? homedir() + path.slice(1) : path;
}

export function userConfigFolder(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "git");
}

function sharedConfigFiles(): string[] {
  const { GIT_CONFIG_NOSYSTEM, GIT_CONFIG_SYSTEM, GIT_CONFIG_GLOBAL } = process.env;
  const system = configBoolean(GIT_CONFIG_NOSYSTEM ?? "") ? [] : [GIT_CONFIG_SYSTEM ?? "/etc/gitconfig"];
  const user =
    GIT_CONFIG_GLOBAL === undefined
      ? [join(userConfigFolder(), "config"), join(homedir(), ".gitconfig")]
      : [GIT_CONFIG_GLOBAL];
  return [...system, ...user];
}

export interface ConfigScope {
  gitDir: string;
  /** The repository's own files, which come after the system's and the user's. */
  files(): string[];
  workTree(): string | undefined;
  /** Names the files that it reads through `uses`. */
  branch(uses: (path: string) => string): string | undefined;
}

/** What git would go by: the system's, the user's and the repository's files, with their includes. */
export function effectiveConfig(scope: ConfigScope): Derived<Config> {
  return new Derived((uses) => {
    const readAll = (hasRemote: (pattern: string) => boolean): ConfigEntry[] => {
      let filesRead = 0;
      const load = (path: string, depth: number): ConfigEntry[] => {
        if (depth > DEEPEST_INCLUDE || filesRead++ > MOST_FILES) return [];
        return entriesOf(uses(path)).flatMap((entry) => {
          const condition = /^includeif\.(.*)\.path$/s.exec(entry.key)?.[1] ?? "";
          const applies = condition.startsWith(BY_REMOTE)
            ? hasRemote(condition.slice(BY_REMOTE.length))
            : entry.key === "include.path" || holds(condition, path, scope, uses);
          return applies && entry.value ? load(resolve(dirname(path), expandHome(entry.value)), depth + 1) : [entry];
        });
      };
      return [...sharedConfigFiles(), ...scope.files()].flatMap((path) => load(path, 0));
    };
    // A remote counts wherever it is set, so a condition on one takes a reading of its own.
    let urls: string[] | undefined;
    const hasRemote = (pattern: string) => {
      urls ??= readAll(() => false).flatMap(({ key, value }) => (/^remote\..*\.url$/s.test(key) && value) || []);
      return urls.some((url) => globMatcher(pattern, false)(url));
    };
    return new Config(readAll(hasRemote));
  });
}

function holds(condition: string, includer: string, scope: ConfigScope, uses: (path: string) => string): boolean {
  const [, kind, written = ""] = /^((?:gitdir|worktree)(?:\/i)?|onbranch):(.*)$/s.exec(condition) ?? [];
  if (!kind) return false;
  const slashed = (path: string) => path.replaceAll(sep, "/");
  const pattern = written.endsWith("/") ? `${written}**` : written;
  if (kind === "onbranch") {
    const branch = scope.branch(uses);
    return branch !== undefined && globMatcher(pattern, false)(branch);
  }
  const folder = kind.startsWith("gitdir") ? scope.gitDir : scope.workTree();
  const expanded = slashed(pattern.startsWith("./") ? dirname(includer) + pattern.slice(1) : expandHome(pattern));
  const anchored = /^(\/|[A-Za-z]:)/.test(expanded) ? expanded : `**/${expanded}`;
  return folder !== undefined && globMatcher(anchored, kind.endsWith("/i"))(slashed(folder));
}
