// What the handlers of standard methods rely on in their parameters. `view-params.ts` checks `ViewParams`.
import { FILE_KIND_REQUEST, GRAPH_MESSAGES } from "../protocol.ts";

interface Shape {
  expected: string;
  holds(value: unknown): boolean;
}

function fieldOf(value: unknown, path: string): unknown {
  let field = value;
  for (const name of path.split(".")) field = field instanceof Object ? Reflect.get(field, name) : undefined;
  return field;
}

const TEXT: Shape = { expected: "a string", holds: (value) => typeof value === "string" };
const COUNT: Shape = {
  expected: "a whole number, from 0",
  holds: (value) => typeof value === "number" && Number.isInteger(value) && value >= 0,
};
const ANYTHING: Shape = { expected: "values", holds: () => true };

const optional = ({ expected, holds }: Shape): Shape => ({ expected, holds: (value) => value == null || holds(value) });
const listOf = (expected: string, { holds }: Shape): Shape => ({
  expected: `a list of ${expected}`,
  holds: (value) => Array.isArray(value) && value.every(holds),
});
const having = (path: string, shape: Shape): Shape => ({
  ...shape,
  holds: (value) => shape.holds(fieldOf(value, path)),
});
const position = (path: string) => ({ [`${path}.line`]: COUNT, [`${path}.character`]: COUNT });

const DOCUMENT = { "textDocument.uri": TEXT };
const FOLDERS = listOf("folders", having("uri", TEXT));

const SHAPES = new Map(
  Object.entries<Record<string, Shape>>({
    "textDocument/hover": { ...DOCUMENT, ...position("position") },
    "textDocument/definition": { ...DOCUMENT, ...position("position") },
    "textDocument/references": { ...DOCUMENT, ...position("position") },
    "textDocument/codeAction": {
      ...DOCUMENT,
      ...position("range.start"),
      "context.only": optional(listOf("strings", TEXT)),
    },
    "textDocument/documentLink": DOCUMENT,
    "textDocument/codeLens": DOCUMENT,
    "textDocument/documentSymbol": DOCUMENT,
    "textDocument/foldingRange": DOCUMENT,
    "textDocument/semanticTokens/full": DOCUMENT,
    "textDocument/didOpen": { ...DOCUMENT, "textDocument.text": TEXT },
    "textDocument/didChange": { ...DOCUMENT, contentChanges: listOf("changes", having("text", TEXT)) },
    "textDocument/didSave": DOCUMENT,
    "textDocument/didClose": DOCUMENT,
    "documentLink/resolve": position("range.start"),
    "workspace/symbol": { query: TEXT },
    "workspace/executeCommand": { command: TEXT, arguments: optional(listOf("values", ANYTHING)) },
    "workspace/textDocumentContent": { uri: TEXT },
    "workspace/didChangeWorkspaceFolders": { "event.added": FOLDERS, "event.removed": FOLDERS },
    [FILE_KIND_REQUEST]: { uri: TEXT },
    [GRAPH_MESSAGES.follow]: {
      uri: TEXT,
      follow: { expected: "true or false", holds: (value) => typeof value === "boolean" },
    },
  }),
);

/** What is wrong with a message's parameters, if anything. */
export function faultInParams(method: string, params: unknown): string | undefined {
  for (const [path, { expected, holds }] of Object.entries(SHAPES.get(method) ?? {}))
    if (!holds(fieldOf(params, path))) return `"${path}" must be ${expected}`;
  return undefined;
}
