import { parseIdentity } from "../../formats/object/identity.ts";
import type { Piece } from "../lines.ts";
import { dateOf } from "../words.ts";
import { idField, refField, timeField } from "./fields.ts";
import { field, malformed, scanned, type TextFormat, warning } from "./format.ts";

const COMMENT = "A comment, which git ignores.";

/** A name, the letter that may stand for it, and what it does. */
const COMMANDS: [string, string, string][] = [
  ["pick", "p", "Apply this commit."],
  ["revert", "", "Make a commit that undoes this one."],
  ["reword", "r", "Apply this commit, and edit its message."],
  ["edit", "e", "Apply this commit, and stop so that it can be amended."],
  ["squash", "s", "Fold this commit into the one before, and join their messages."],
  ["fixup", "f", "Fold this commit into the one before. Its message is dropped; with -C or -c, the other's is."],
  ["exec", "x", "Run the rest of the line in a shell, and stop if it fails."],
  ["break", "b", 'Stop here, until "git rebase --continue".'],
  ["drop", "d", "Leave this commit out."],
  ["label", "l", "Give the current commit a name, under refs/rewritten/."],
  ["reset", "t", "Move HEAD to a label or a commit."],
  ["merge", "m", "Merge a label. -C names the merge commit whose message is used."],
  ["update-ref", "u", "Point this ref at the current commit, once the rebase is done."],
  ["noop", "", "Do nothing."],
];

export const TODO: TextFormat = {
  columns: { Step: "A command, and most often a commit and its subject. Git works from the top down." },
  open(file) {
    // Only a view asks for remarks on more than faults, and it goes from the top down.
    const explained = new Set<string>();
    return (text, number) => {
      const [, indent = "", word = "", rest = ""] = /^(\s*)(\S*)(.*)$/s.exec(text) ?? [];
      if (!word) return { pieces: [text] };
      // `core.commentChar` may be any sign.
      if (!/^\w/.test(word)) return { pieces: scanned(file, text) };
      const [name, , meaning] = COMMANDS.find(([long, short]) => word === long || word === short) ?? [];
      if (!name || !meaning)
        return malformed(
          file,
          text,
          number,
          warning('starts with no command that git knows, so it will stop. "git rebase --edit-todo" opens the list.'),
        );
      return {
        pieces: [indent, field(word, `${name}: ${meaning}`, "keyword"), ...scanned(file, rest)],
        remarks: () => [explained.size < explained.add(name).size ? [`${name}: ${meaning}`] : undefined],
      };
    };
  },
};

const AUTHOR = new Map([
  ["GIT_AUTHOR_NAME", "The name of the author of the commit being applied, quoted for a shell."],
  ["GIT_AUTHOR_EMAIL", "The e-mail of the author of the commit being applied."],
  ["GIT_AUTHOR_DATE", "When the commit being applied was first written. The new commit keeps that date."],
]);

export const AUTHOR_SCRIPT: TextFormat = {
  open: () => (text) => {
    const [, name = "", value = ""] = /^(\w+)=(.*)$/s.exec(text) ?? [];
    const meaning = AUTHOR.get(name);
    if (!meaning) return { pieces: [text] };
    const date = parseIdentity(`<> ${/^'@?(.*)'$/.exec(value)?.[1]}`);
    return {
      pieces: [
        field(name, meaning, "keyword"),
        "=",
        date.time ? timeField(value, date, meaning) : field(value, meaning),
      ],
      remarks: () => [[date.time ? `${dateOf(date)}. ${meaning}` : meaning]],
    };
  },
};

/** Words with spaces between them, most of them ids. The last column goes on to the end of the line. */
export function words(columns: Record<string, string>): TextFormat {
  const meanings = Object.values(columns);
  return {
    columns,
    open: (file) => (text) => ({
      pieces: text.startsWith("#")
        ? [field(text, COMMENT)]
        : text.split(/( )/).map((word, at) => {
            const meaning = meanings[Math.min(at / 2, meanings.length - 1)];
            if (!word.trim() || !meaning) return word;
            return word.length === file.hash.size * 2 ? idField(file, word, meaning) : field(word, meaning);
          }),
    }),
  };
}

const UPDATES = {
  "Line 1 of 3": "A branch that the rebase moves when it is done.",
  "Line 2 of 3": "Where that branch was before the rebase.",
  "Line 3 of 3": "Where that branch will go. All zeros: the rebase has not got there yet.",
};

export const UPDATE_REFS: TextFormat = {
  columns: UPDATES,
  open: (file) => (text, number) => ({
    pieces: text ? [(number % 3 === 0 ? refField : idField)(file, text, Object.values(UPDATES)[number % 3] ?? "")] : [],
  }),
};

const CONFLICTS = {
  Conflict: "A hash of the conflict's text, and no object's id. It names a folder of rr-cache/.",
  Path: "The file that has the conflict. A zero byte ends it.",
};

export const MERGE_RR: TextFormat = {
  columns: CONFLICTS,
  open: () => (text) => ({
    pieces: text.split(/(?<=\0)/).flatMap((record): Piece[] => {
      const tab = record.indexOf("\t");
      if (tab < 0) return [record];
      return [field(record.slice(0, tab), CONFLICTS.Conflict), "\t", field(record.slice(tab + 1), CONFLICTS.Path)];
    }),
  }),
};

const BISECT_STEPS = new Map([
  ["start", "The bisection began, with these arguments."],
  ["bad", "This commit was marked as having the fault."],
  ["good", "This commit was marked as free of the fault."],
  ["skip", "This commit could not be tested."],
]);

export const BISECT_LOG: TextFormat = {
  columns: { Step: 'A command as it was given, which "git bisect replay" runs again. Lines with # are comments.' },
  open: (file) => (text) => {
    const [step, word = ""] = /^git[ -]bisect (\S+)/.exec(text) ?? [];
    if (!step) return { pieces: scanned(file, text, text ? COMMENT : undefined) };
    const meaning = BISECT_STEPS.get(word) ?? "This commit was marked with one of the two terms in BISECT_TERMS.";
    return { pieces: [field(step, meaning, "keyword"), ...scanned(file, text.slice(step.length))] };
  },
};

/** Lines of patterns, as in `.gitignore`. */
export function patterns(meaning: string, negated: string): TextFormat {
  return {
    columns: { Pattern: `${meaning} After "!": ${negated}` },
    open: () => (text) => {
      const reading = text.startsWith("#")
        ? COMMENT
        : text.startsWith("!")
          ? `"!" negates the pattern: ${negated}`
          : meaning;
      return { pieces: [text.trim() ? field(text, reading) : text] };
    },
  };
}
