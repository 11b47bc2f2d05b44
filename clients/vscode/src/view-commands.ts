import { Uri, ViewColumn } from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { SCHEME, VIEW_REQUESTS, type ViewName, type ViewResult } from "../../../server/protocol.ts";
import { type ActiveView, subjectOf } from "./active-view.ts";
import { pickRevision } from "./picker.ts";
import type { Server, ViewRequest } from "./server.ts";

interface ViewCommand {
  /** Default: `gitfiles/view`. */
  request?: ViewRequest;
  view?: ViewName;
  /** What its target is, if it has one. An object is that of the active view, or else a revision. */
  takes?: "file" | "any file" | "revision" | "ref" | "object";
  /** For a view that is looked at while working in another tab. */
  opensBeside?: boolean;
}

/** The commands that open a view. Each has an entry in package.json too. */
const VIEW_COMMANDS: Record<string, ViewCommand> = {
  "gitfiles.viewSha": { takes: "revision" },
  "gitfiles.catFile": { request: VIEW_REQUESTS.catFile, takes: "file" },
  "gitfiles.parseIndexFile": { request: VIEW_REQUESTS.parseIndex, takes: "file" },
  "gitfiles.showPackContent": { request: VIEW_REQUESTS.showPack, takes: "file" },
  "gitfiles.showPackIndex": { request: VIEW_REQUESTS.showPackIndex, takes: "file" },
  "gitfiles.showOverview": { view: "show" },
  "gitfiles.showRefs": { view: "refs" },
  "gitfiles.showObjects": { view: "objects" },
  "gitfiles.showLargest": { view: "largest" },
  "gitfiles.showGraphAsText": { view: "graph" },
  "gitfiles.showJournal": { view: "watch", opensBeside: true },
  "gitfiles.findHolders": { view: "find", takes: "object" },
  "gitfiles.showRef": { view: "ref", takes: "ref" },
  "gitfiles.hashFile": { view: "hash", takes: "any file" },
};

const BESIDE = { viewColumn: ViewColumn.Beside, preview: false, preserveFocus: true };

export function viewCommands(server: Server, active: ActiveView): Record<string, (argument: unknown) => Promise<void>> {
  return Object.fromEntries(
    Object.entries(VIEW_COMMANDS).map(([name, command]) => [
      name,
      async (argument: unknown) => {
        const result = await resultOf(server, command, argument);
        if (result) await active.show(result, command.opensBeside ? BESIDE : {});
      },
    ]),
  );
}

async function resultOf(server: Server, command: ViewCommand, argument: unknown): Promise<ViewResult | undefined> {
  const { request, view, takes } = command;
  const subject = subjectOf(argument);
  const uri = await server.inRepository(subject);
  const ask = (target?: string) => server.view({ view, target, uri }, request);
  const pick = async () => {
    const target = await pickRevision(server, uri, { refsOnly: takes === "ref" });
    return target ? ask(target) : undefined;
  };
  if (takes === "revision" || takes === "ref" || (takes === "object" && subject?.scheme !== SCHEME)) return pick();
  if (!takes || !subject) return ask();
  try {
    return await ask(subject.toString());
  } catch (error) {
    // A menu names its file. From the palette, an open file that does not suit leaves the choice to the server.
    const isRefused = error instanceof ResponseError && error.code === LSPErrorCodes.RequestFailed;
    if (argument instanceof Uri || !isRefused || takes === "any file") throw error;
    return takes === "object" ? pick() : ask();
  }
}
