import picomatch from "picomatch";

/** Git's wildmatch for paths: `*`, `?`, `[...]` and `**`, and none of the shell's further syntax. */
export function globMatcher(pattern: string, ignoreCase: boolean): (path: string) => boolean {
  // A regular expression with many stars can take exponential time. Such a pattern is taken to match.
  if ((pattern.match(/\*+/g)?.length ?? 0) > 5 || pattern.length > 2048) return () => true;
  if (pattern === "") return () => false;
  const literal = pattern.replace(/\\.|[()|+"]/g, (text) => (text.length === 1 ? `\\${text}` : text));
  return picomatch(literal, {
    dot: true,
    nobrace: true,
    noextglob: true,
    nonegate: true,
    posix: true,
    nocase: ignoreCase,
    windows: false,
  });
}
