import type { HashAlgorithm } from "../../formats/hash.ts";
import { MODE, typeOfMode } from "../../formats/mode.ts";
import { NUL, SPACE } from "../../formats/reader.ts";
import type { ContentVisitor } from "./content.ts";

const ZERO = 0x30;
const DOT = 0x2e;
const SLASH = 0x2f;
const TILDE = 0x7e;
const LONGEST_NAME = 4096;
/** Early versions of git wrote 100664. */
const USUAL_MODES = [MODE.file, MODE.executable, MODE.tree, MODE.symlink, MODE.gitlink, 0o100664];

/** The trees of a history have many millions of entries, so this makes no object or string for one. */
export function scanTree(content: Buffer, hash: HashAlgorithm, visitor: ContentVisitor): void {
  const names = visitor.flaw && new NameChecker(content, visitor.flaw);
  for (let start = 0; start < content.length; ) {
    let at = start;
    let mode = 0;
    for (let digit = (content[at] ?? 0) - ZERO; digit >= 0 && digit < 8; digit = (content[++at] ?? 0) - ZERO)
      mode = (mode << 3) | digit;
    const nameAt = at + 1;
    const hasMode = at > start && content[at] === SPACE;
    let isPlain = true;
    for (at = nameAt; at < content.length && content[at] !== NUL; at++)
      if (content[at] === SLASH || content[at] === TILDE) isPlain = false;
    if (!hasMode || at === nameAt || at + 1 + hash.size > content.length) {
      visitor.flaw?.("error", "has an entry that is not a mode, a name and an id", start);
      return;
    }
    const type = typeOfMode(mode);
    if (type !== "commit") visitor.link(content, at + 1, type);
    names?.checkMode(start, mode);
    if (!isPlain || content[nameAt] === DOT || at - nameAt > LONGEST_NAME) names?.checkName(start, nameAt, at, mode);
    names?.checkOrder(start, nameAt, at, type === "tree");
    if (content[at + 1] === 0 && content.subarray(at + 1, at + 1 + hash.size).every((byte) => byte === 0))
      names?.note("warning", "has an entry whose id is all zeros", start);
    start = at + 1 + hash.size;
  }
}

class NameChecker {
  private readonly earlier: number[] = [];
  private previousEnd = 0;
  private previousIsTree = false;
  private readonly noted: string[] = [];

  constructor(
    private readonly content: Buffer,
    private readonly flaw: NonNullable<ContentVisitor["flaw"]>,
  ) {}

  /** Once for each kind of flaw. */
  note(severity: "error" | "warning", clause: string, offset: number): void {
    if (this.noted.includes(clause)) return;
    this.noted.push(clause);
    this.flaw(severity, clause, offset);
  }

  checkMode(start: number, mode: number): void {
    if (this.content[start] === ZERO) this.note("warning", "has a mode with a zero in front", start);
    if (mode !== MODE.file && !USUAL_MODES.includes(mode))
      this.note("warning", "has a mode that git does not write", start);
  }

  checkName(start: number, from: number, to: number, mode: number): void {
    const name = this.content.toString("latin1", from, to);
    if (name.length > LONGEST_NAME) this.note("warning", "has a name of more than 4,096 bytes", start);
    else if (name.includes("/")) this.note("warning", "has a name with a slash in it", start);
    else if (/^(\.\.?|(\.git|git~1)[. ]*)$/i.test(name))
      this.note("warning", 'has an entry named ".", ".." or ".git", which git will not check out', start);
    else if (mode === MODE.symlink && /^\.(gitmodules|gitattributes|gitignore|mailmap)$/i.test(name))
      this.note(/modules/i.test(name) ? "error" : "warning", `has ${name} as a symbolic link`, start);
  }

  /** A subtree sorts as if its name ended in a slash, so a file of the same name need not be next to it. */
  checkOrder(start: number, from: number, to: number, isTree: boolean): void {
    const { content, earlier } = this;
    const previous = earlier[earlier.length - 1];
    if (previous !== undefined) {
      const shared = this.sharedLength(previous, from);
      const before = previous + shared === this.previousEnd && this.previousIsTree ? SLASH : content[previous + shared];
      const after = from + shared === to && isTree ? SLASH : content[from + shared];
      if (from + shared === to && this.repeats(from, shared))
        this.note("error", "has two entries of the same name", start);
      else if ((before ?? 0) > (after ?? 0)) this.note("error", "has entries out of order", start);
    }
    earlier.push(from);
    this.previousEnd = to;
    this.previousIsTree = isTree;
  }

  private repeats(from: number, length: number): boolean {
    for (let back = this.earlier.length - 1; back >= 0; back--) {
      const other = this.earlier[back] ?? 0;
      if (this.sharedLength(other, from) < length) break;
      if (this.content[other + length] === NUL) return true;
    }
    return false;
  }

  private sharedLength(a: number, b: number): number {
    const { content } = this;
    let length = 0;
    while (content[a + length] === content[b + length] && content[a + length] !== NUL) length++;
    return length;
  }
}
