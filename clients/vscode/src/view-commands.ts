import { Uri } from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { SCHEME, VIEW_REQUESTS, type ViewName, type ViewResult } from "../../../server/protocol.ts";
import { type ActiveView, subjectOf } from "./active-view.ts";
import { pickRevision } from "./picker.ts";
import type { Server, ViewRequest } from "./server.ts";

interface ViewCommand {
  /** Default: `gitfiles/view`. */
  request?: ViewRequest;
  view?: ViewName;
  /** What its target is, if it has one. */
  takes?: "file" | "revision";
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
};

export function viewCommands(server: Server, active: ActiveView): Record<string, (argument: unknown) => Promise<void>> {
  return Object.fromEntries(
    Object.entries(VIEW_COMMANDS).map(([name, command]) => [
      name,
      async (argument: unknown) => {
        const result = await resultOf(server, command, argument);
        if (result) await active.show(result);
      },
    ]),
  );
}

async function resultOf(server: Server, command: ViewCommand, argument: unknown): Promise<ViewResult | undefined> {
  const { request, view, takes } = command;
  const subject = subjectOf(argument);
  const isInRepository = subject && (subject.scheme === SCHEME || (await server.fileKind(subject)).repository);
  const uri = isInRepository ? subject.toString() : undefined;
  const ask = (target?: string) => server.view({ view, target, uri }, request);
  if (takes === "revision") {
    const target = await pickRevision(server, uri);
    return target ? ask(target) : undefined;
  }
  if (takes !== "file" || !subject) return ask();
  try {
    return await ask(subject.toString());
  } catch (error) {
    // A menu names its file. From the palette, an open file that does not suit leaves the choice to the server.
    const isRefused = error instanceof ResponseError && error.code === LSPErrorCodes.RequestFailed;
    if (argument instanceof Uri || !isRefused) throw error;
    return ask();
  }
}
