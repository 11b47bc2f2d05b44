import { isNullId } from "../../formats/hash.ts";
import { parseReflogLine } from "../../formats/refs/reflog.ts";
import { dateOf } from "../words.ts";
import { idField, ifPruned, timeField } from "./fields.ts";
import { field, malformed, rawLine, scanned, type TextFormat, warning } from "./format.ts";

const COLUMNS = {
  "Old id": "What the ref named before this change. All zeros: it did not exist.",
  "New id": "What the ref named after this change. All zeros: it was deleted.",
  Person: "Who made the change: the committer's name and e-mail.",
  Time: "When the ref changed, in seconds since 1970 UTC, and the offset of the local time zone.",
  Message: "Which command changed the ref, and why.",
};

const MEND = '"git reflog expire --expire=never --expire-unreachable=never --all" writes it anew without that line.';

export const REFLOG: TextFormat = {
  columns: COLUMNS,
  open: (file) => (text, number) => {
    if (file.text === "") return { pieces: [] };
    const entry = parseReflogLine(text, file.hash);
    if (!entry)
      return malformed(
        file,
        text,
        number,
        warning(`is not two ids, a person and a time, so git passes over it. ${MEND}`),
      );
    const { oldId, newId, identity, message } = entry;
    const personAt = 2 * oldId.length + 2;
    const timeAt = personAt + identity.person.length + 1;
    const timeEnd = timeAt + identity.when.length;
    const event =
      isNullId(oldId) === isNullId(newId) ? "" : `, when the ref was ${isNullId(oldId) ? "created" : "deleted"}`;
    return {
      pieces: [
        idField(file, text.slice(0, oldId.length), COLUMNS["Old id"]),
        " ",
        idField(file, text.slice(oldId.length + 1, personAt - 1), COLUMNS["New id"]),
        " ",
        field(identity.person, COLUMNS.Person),
        " ",
        timeField(text.slice(timeAt, timeEnd), identity, COLUMNS.Time),
        text.slice(timeEnd, text.length - message.length),
        ...scanned(file, message, COLUMNS.Message),
      ],
      remarks: () => [
        [`${dateOf(identity)}${event}`],
        ifPruned(file, newId),
        rawLine(file, number).endsWith("\n")
          ? undefined
          : warning(`has no newline, so it was cut short and git passes over it. ${MEND}`),
      ],
    };
  },
};
