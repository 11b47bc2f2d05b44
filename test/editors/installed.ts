import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, test } from "vitest";

/** The program's path, if it is on PATH. */
export function onPath(program) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

/** The versions of an editor to test: those that `variable` lists as PATH does, or else the one on PATH. */
export function versionsOf(program, variable) {
  const listed = process.env[variable]?.split(delimiter).filter(Boolean);
  return listed?.length ? listed : [onPath(program)];
}

/**
 * A `describe` for tests that need programs: `needs` maps each one's name to its path, or to nothing if it is missing.
 * Then the tests are skipped with a notice, or fail if GITFILES_REQUIRE_EDITORS is set.
 */
export function describeWith(title, needs, body) {
  const missing = Object.keys(needs).filter((name) => !needs[name] || !existsSync(needs[name]));
  if (missing.length === 0) return describe(title, body);
  const reason = `${title}: not tested, for want of ${missing.join(" and ")}. docs/architecture.md says how to get them.`;
  if (process.env.GITFILES_REQUIRE_EDITORS) {
    return test(title, () => {
      throw new Error(reason);
    });
  }
  process.stderr.write(`${reason}\n`);
  return test.skip(title, () => {});
}
