import { unquotePath } from "./quoting.ts";

/** True if set, false if unset by `-name`, text if given a value, and undefined if reset by `!name`. */
export type AttributeState = boolean | string | undefined;

/** One line of a `.gitattributes` file. A macro's pattern is `[attr]name`. */
export interface AttributeRule {
  pattern: string;
  states: [name: string, state: AttributeState][];
}

export function parseAttributes(text: string): AttributeRule[] {
  return text
    .replace(/^\ufeff/, "")
    .split("\n")
    .flatMap((line) => {
      const [pattern, ...words] = line.match(/^[ \t\r]*"(?:[^"\\]|\\.)*"|[^ \t\r]+/g) ?? [];
      if (!pattern || /^[#!]/.test(pattern)) return [];
      return [{ pattern: unquotePath(pattern.replace(/^[ \t\r]+/, "")), states: words.map(parseState) }];
    });
}

function parseState(word: string): [string, AttributeState] {
  if (word.startsWith("-")) return [word.slice(1), false];
  if (word.startsWith("!")) return [word.slice(1), undefined];
  const equals = word.indexOf("=");
  return equals < 0 ? [word, true] : [word.slice(0, equals), word.slice(equals + 1)];
}
