import { URI } from "vscode-uri";
import { fromBytes, toBytes } from "../formats/text.ts";

/** Nothing if it is not a file's URI. The library cannot decode a name that is not UTF-8, so such bytes go first. */
export function pathOfUri(uri: string): string | undefined {
  if (!/^file:/i.test(uri)) return undefined;
  const decoded = uri.replace(/(%[89a-f][0-9a-f])+/gi, (run) => fromBytes(Buffer.from(run.replaceAll("%", ""), "hex")));
  try {
    return URI.parse(decoded).fsPath;
  } catch {
    return undefined;
  }
}

/** A byte that is not UTF-8 passes through the library behind a NUL, which no path has. */
export function uriOfPath(path: string): string {
  const marked = path.replace(/[\ud800-\udfff]/gu, (byte) => `\0${toBytes(byte).toString("hex", 0, 1).toUpperCase()}`);
  return URI.file(marked).toString().replaceAll("%00", "%");
}
