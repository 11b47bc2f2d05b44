// biome-ignore lint/suspicious/noControlCharactersInRegex: git forbids exactly these in a ref's name
const FORBIDDEN = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|(^|\/)[./]|\.lock(\/|$)|[/.]$|^@?$/;

/** As `git check-ref-format --allow-onelevel`. A valid name cannot lead out of the git folder. */
export function isValidRefName(name: string): boolean {
  return !FORBIDDEN.test(name);
}

/** HEAD and its like, which live beside `refs/` rather than in it. */
export function isRootRefName(name: string): boolean {
  return /^[A-Z_-]+$/.test(name);
}

/** Each worktree has its own of these. */
export function isPerWorktreeRef(name: string): boolean {
  return isRootRefName(name) || /^refs\/(worktree|bisect|rewritten)\//.test(name);
}

/** The full names that a short one may stand for, in git's order. */
export function expansionsOf(name: string): string[] {
  const prefixes = ["", "refs/", "refs/tags/", "refs/heads/", "refs/remotes/"];
  return [...prefixes.map((prefix) => prefix + name), `refs/remotes/${name}/HEAD`];
}
