import { isValidRefName } from "./name.ts";

/** `[+]source[:destination]`, or `^source`. */
export interface Refspec {
  isForced: boolean;
  isNegative: boolean;
  source: string;
  /** Absent if there is no colon. */
  destination?: string;
}

/** Nothing if git would refuse it. The source of a push may be any revision, so it is not checked as a name. */
export function parseRefspec(text: string, direction: "fetch" | "push"): Refspec | undefined {
  const [, sign, source = "", destination] = /^([+^]?)(.*?)(?::([^:]*))?$/s.exec(text) ?? [];
  const refspec = { isForced: sign === "+", isNegative: sign === "^", source, destination };
  const isName = (name: string) => name === "@" || isValidRefName(name.replace("*", "x"));
  if (refspec.isNegative) return destination === undefined && isName(source) ? refspec : undefined;
  const isPattern = source.includes("*");
  if (
    destination
      ? isPattern !== destination.includes("*") || !isName(destination)
      : isPattern && (direction === "fetch" || destination === "")
  )
    return undefined;
  if (direction === "fetch") return source === "" || isName(source) ? refspec : undefined;
  if (destination === "") return source === "" ? refspec : undefined;
  return (destination && !isPattern) || isName(source) ? refspec : undefined;
}
