/** A stretch of the file's text, as string indexes. */
export interface Extent {
  start: number;
  end: number;
}

export interface ConfigEntry {
  /** `section.subsection.name`, with the section and the name in lower case. */
  key: string;
  /** Absent for a name with no `=`, which means true. */
  value: string | undefined;
  nameAt: Extent;
  valueAt: Extent;
}

export interface ConfigFile {
  entries: ConfigEntry[];
  sections: { name: string; at: Extent }[];
  /** Where lines start to be wrong. Git refuses such a file; the other lines are read all the same. */
  faults: number[];
}

const BLANK = /(?:[ \t\r\n]|[#;][^\n]*)*/y;
const SECTION = /\[(?!\])([A-Za-z0-9.-]*)(?:[ \t\r]+"((?:[^"\\\n]|\\[^\n])*)")?\]/y;
const NAME = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(?:(=)[ \t]*|(?=\r?\n|$))/y;
const ESCAPES: Record<string, string> = { t: "\t", b: "\b", n: "\n", "\\": "\\", '"': '"' };

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

export function parseConfig(text: string): ConfigFile {
  const file: ConfigFile = { entries: [], sections: [], faults: [] };
  let prefix = "";
  let at = text.startsWith("\ufeff") ? 1 : 0;
  for (;;) {
    at += matchAt(BLANK, text, at)?.[0].length ?? 0;
    if (at >= text.length) return file;
    const section = matchAt(SECTION, text, at);
    if (section) {
      const [whole, name = "", subsection] = section;
      const fullName = name.toLowerCase() + (subsection === undefined ? "" : `.${subsection.replace(/\\(.)/gs, "$1")}`);
      file.sections.push({ name: fullName, at: { start: at, end: at + whole.length } });
      prefix = `${fullName}.`;
      at += whole.length;
      continue;
    }
    const [whole = "", name, equals] = matchAt(NAME, text, at) ?? [];
    const valueStart = at + whole.length;
    const parsed = equals ? parseValue(text, valueStart) : { value: undefined, end: valueStart };
    if (name && parsed) {
      const nameAt = { start: at, end: at + name.length };
      const valueAt = { start: valueStart, end: parsed.end };
      file.entries.push({ key: prefix + name.toLowerCase(), value: parsed.value, nameAt, valueAt });
      at = parsed.end;
    } else {
      file.faults.push(at);
      at = text.indexOf("\n", at) + 1 || text.length;
    }
  }
}

/** Reads to the end of the line or to a comment. `end` is after the last character that counts. */
function parseValue(text: string, start: number): { value: string; end: number } | undefined {
  let value = "";
  let spaces = "";
  let quoted = false;
  let end = start;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === "\n" || text.startsWith("\r\n", at) || (!quoted && "#;".includes(character))) break;
    if (!quoted && " \t\r".includes(character)) {
      if (value) spaces += character;
      continue;
    }
    value += spaces;
    spaces = "";
    if (character === "\\") {
      at += text.startsWith("\r\n", at + 1) ? 2 : 1;
      const escaped = at >= text.length || text[at] === "\n" ? "" : ESCAPES[text.charAt(at)];
      if (escaped === undefined) return undefined;
      value += escaped;
    } else if (character === '"') quoted = !quoted;
    else value += character;
    end = Math.min(at + 1, text.length);
  }
  return quoted ? undefined : { value, end };
}

/** Nothing if the value is not one of git's spellings of true or false. */
export function configBoolean(value: string | undefined): boolean | undefined {
  if (value === undefined || /^(true|yes|on)$/i.test(value)) return true;
  if (/^(false|no|off|)$/i.test(value)) return false;
  const digits = /^\s*[+-]?(?:0x([0-9a-f]+)|(0[0-7]*|[1-9]\d*))[kmg]?$/i.exec(value);
  return digits ? /[^0]/.test(digits[1] ?? digits[2] ?? "") : undefined;
}
