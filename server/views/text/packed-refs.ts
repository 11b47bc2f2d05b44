import { isValidRefName } from "../../formats/refs/name.ts";
import { PACKED_REFS_HEADER, type PackedRef, parsePackedRefs } from "../../formats/refs/packed.ts";
import { compareNames } from "../../formats/text.ts";
import { idField, ifMissing, ifPruned, refField } from "./fields.ts";
import {
  type Annotation,
  error,
  field,
  lineOf,
  malformed,
  type Remark,
  rawLine,
  type TextFile,
  type TextFormat,
} from "./format.ts";
import { isShadowed, MEND_REF } from "./refs.ts";

const COLUMNS = {
  Id: "The object that the ref named when it was packed.",
  Ref: "The ref's full name. A loose file of the same name overrides this line.",
  "^Id": "The peeled value: the object behind the annotated tag on the line above.",
};

const TRAITS = new Map([
  ["peeled", "Each annotated tag under refs/tags/ has a ^ line after it."],
  ["fully-peeled", "Each ref that names an annotated tag has a ^ line after it, wherever the ref is."],
  ["sorted", "The refs are in order of name, so git finds one by binary search."],
]);

const MALFORMED = error(
  'is not "id name", nor "^id" below such a line, so git refuses to list refs. Mend or remove it by hand; "git update-ref" then sets a ref that was lost.',
);
const CUT = error(
  'has no newline, so the file was cut short and git refuses it. Complete or remove the line; "git fetch" or "git update-ref" brings back refs that were lost.',
);

function header(text: string): Annotation {
  const words = text.slice(PACKED_REFS_HEADER.length).split(/( +)/).filter(Boolean);
  const meaningOf = (trait: string) =>
    TRAITS.get(trait) ?? "A trait that is not known here. Git ignores those it does not know.";
  return {
    pieces: [
      field(PACKED_REFS_HEADER, "The header. Each word after it is a promise about the lines below.", "keyword"),
      ...words.map((word) => (word.trim() ? field(word, meaningOf(word)) : word)),
    ],
    remarks: () => words.map((word) => (word.trim() ? [`${word}: ${meaningOf(word)}`] : undefined)),
  };
}

function refOn(file: TextFile, number: number): PackedRef | undefined {
  return parsePackedRefs(rawLine(file, number), file.hash).refs[0];
}

function ifUnsorted(file: TextFile, number: number, name: string): Remark {
  const previous = refOn(file, number - 1) ?? refOn(file, number - 2);
  if (!previous || compareNames(previous.name, name) < 0) return undefined;
  if (previous.name === name) return error(`repeats ${name}, so git may take either value. Remove one of the lines.`);
  return error(
    `is out of order, though the header says "sorted", so git may not find ${name} or others. Remove that word from the header, and run "git pack-refs --all".`,
  );
}

function objectRemarks(file: TextFile, name: string, id: string): Remark[] {
  if (!isValidRefName(name))
    return [
      error(
        'has a name that no ref may have, so git ignores it. Rename or remove it by hand; "git check-ref-format" tests a name.',
      ),
    ];
  return isShadowed(file, name)
    ? [["A loose ref of this name overrides this line."], ifPruned(file, id)]
    : [ifMissing(file, id, MEND_REF)];
}

export const PACKED_REFS: TextFormat = {
  columns: COLUMNS,
  open(file) {
    const isSorted = parsePackedRefs(rawLine(file, 0), file.hash).traits.includes("sorted");
    return (text, number) => {
      const raw = rawLine(file, number);
      if (raw === "") return { pieces: [] };
      if (!raw.endsWith("\n")) return malformed(file, text, number, CUT);
      if (number === 0 && text.startsWith(PACKED_REFS_HEADER)) return header(text);
      if (text.startsWith("^")) {
        const [tag] = parsePackedRefs(`${lineOf(file, number - 1)}\n${raw}`, file.hash).refs;
        if (!tag?.peeled) return malformed(file, text, number, MALFORMED);
        const { name, peeled } = tag;
        return {
          pieces: [field("^", COLUMNS["^Id"], "keyword"), idField(file, text.slice(1), COLUMNS["^Id"])],
          remarks: () => [
            isValidRefName(name) && !isShadowed(file, name) ? ifMissing(file, peeled, MEND_REF) : undefined,
          ],
        };
      }
      const ref = refOn(file, number);
      if (!ref) return malformed(file, text, number, MALFORMED);
      const { id, name } = ref;
      return {
        pieces: [
          idField(file, text.slice(0, id.length), COLUMNS.Id),
          " ",
          refField(file, text.slice(id.length + 1), COLUMNS.Ref),
        ],
        remarks: () => [isSorted ? ifUnsorted(file, number, name) : undefined, ...objectRemarks(file, name, id)],
      };
    };
  },
};
