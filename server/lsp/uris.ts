import { URI } from "vscode-uri";

/** Nothing if it is not a file's URI. */
export function pathOfUri(uri: string): string | undefined {
  return /^file:/i.test(uri) ? URI.parse(uri).fsPath : undefined;
}

export function uriOfPath(path: string): string {
  return URI.file(path.replace(/[\ud800-\udfff]/gu, "\ufffd")).toString();
}
