import { sep } from "node:path";
import { LRUCache } from "lru-cache";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { stampOf } from "../repository/freshness.ts";
import { FIRST_BYTES } from "../repository/objects/enumeration.ts";
import type { Repository } from "../repository/repository.ts";

/** The columns at which each link of a line starts and ends. */
export type LineLinks = [start: number, end: number][];

/** Scanning a shorter text costs less than finding out whether the objects have changed. */
const SHORTEST_KEPT = 64 * 1024;

/** Remembers the links of large buffers, for those whose links depend only on each line and on the objects. */
export class LinkCache {
  private readonly kept = new LRUCache<string, { text: string; stamp: string; lines: (LineLinks | undefined)[] }>({
    max: 4,
  });

  /** For each line, its links if they are known. The caller fills in the others, while the buffer stays as it is. */
  linesOf(buffer: TextDocument, repository: Repository): (LineLinks | undefined)[] {
    const text = buffer.getText();
    if (text.length < SHORTEST_KEPT) return [];
    const stamp = stampOfObjects(repository);
    const last = this.kept.get(buffer.uri);
    const lines = new Array<LineLinks | undefined>(buffer.lineCount);
    if (last?.stamp === stamp) {
      const head = sharedLength(last.text, text, (of, from, to) => of.slice(from, to));
      const tail = sharedLength(last.text.slice(head), text.slice(head), (of, from, to) =>
        of.slice(of.length - to, of.length - from),
      );
      const firstChanged = buffer.positionAt(head).line;
      const lastChanged = buffer.positionAt(text.length - tail).line;
      const shift = last.lines.length - lines.length;
      for (let line = 0; line < firstChanged; line++) lines[line] = last.lines[line];
      for (let line = lastChanged + 1; line < lines.length; line++) lines[line] = last.lines[line + shift];
    }
    this.kept.set(buffer.uri, { text, stamp, lines });
    return lines;
  }

  forget(uri: string): void {
    this.kept.delete(uri);
  }
}

/** Changes whenever an object or a pack comes or goes. */
function stampOfObjects({ objects }: Repository): string {
  return objects
    .folders()
    .flatMap(({ path, packFolder }) => [packFolder, ...FIRST_BYTES.map((byte) => path + sep + byte)])
    .map((path) => stampOf(path))
    .join();
}

/** How many characters two texts share at the end that `part` counts from. Whole slices compare fastest. */
function sharedLength(a: string, b: string, part: (of: string, from: number, to: number) => string): number {
  const most = Math.min(a.length, b.length);
  let shared = 0;
  for (let step = 65_536; step >= 1; step /= 16) {
    while (shared + step <= most && part(a, shared, shared + step) === part(b, shared, shared + step)) shared += step;
  }
  return shared;
}
