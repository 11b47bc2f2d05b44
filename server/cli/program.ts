import { resolve } from "node:path";
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { version } from "../../package.json";
import type { ViewName } from "../protocol.ts";
import { isDataError, NotFoundError } from "../repository/errors.ts";
import { isFolder } from "../repository/files.ts";
import type { Job } from "../repository/job.ts";
import { describeError } from "../views/lines.ts";
import { resolveRequest } from "../views/target.ts";
import { verify } from "../views/verify/view.ts";
import { complain, EXIT } from "./exit.ts";
import { GRAPH_FORMATS, type PictureFormat, printPicture } from "./graph.ts";
import { type PrintOptions, printView } from "./print.ts";
import { EDITORS, setupText } from "./setup.ts";
import { printJournal } from "./watch.ts";

const AFTER_HELP = `
A TARGET is a file of git's (.git/index, a pack, an idx, a loose object), a
tracked file, or a revision (an id, HEAD~2, v1.0^{tree}, main:README.md, :path).

Exit status: 0 fine; 1 damage found; 2 wrong call, or no such target.`;

function pageNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("A page is a whole number, from 1.");
  return Number(text);
}

function program(): Command {
  const root = new Command("gitfiles")
    .description("Makes a repository's .git folder readable. It only reads, and never runs git.")
    .version(version)
    .option("--stdio", "run the language server")
    .addOption(
      new Option("-C <dir>", "run as if started in this folder").argParser((dir, previous: string | undefined) =>
        resolve(previous ?? "", dir),
      ),
    )
    .addHelpText("after", AFTER_HELP)
    .showHelpAfterError('Run "gitfiles --help" to see what it takes.')
    .exitOverride();

  const viewCommand = (name: ViewName | "verify", usage: string, description: string) =>
    root
      .command(`${name} ${usage}`.trim())
      .description(description)
      .option("--plain", "no commentary and no colour: exactly what git prints")
      .option("--page <n>", "only this page", pageNumber)
      .option("--json", "one page, as a ViewResult")
      .action(async function () {
        const folder = root.opts<{ C?: string }>().C ?? process.cwd();
        if (!isFolder(folder)) throw new NotFoundError(`${folder}: no such folder`);
        const options = this.opts<PrintOptions & { bytes?: boolean; format?: PictureFormat | "text" }>();
        const request = {
          target: this.args[0],
          form: options.bytes ? ("bytes" as const) : undefined,
          page: options.page,
        };
        const origin = { path: folder, folder };
        const find = (job: Job) =>
          name === "verify" ? verify(request, origin, job) : resolveRequest({ ...request, view: name }, origin);
        if (options.format && options.format !== "text") {
          if (options.plain || options.json || options.page)
            this.error(`error: --plain, --page and --json are for text, not for --format ${options.format}`);
          const { address } = resolveRequest({ ...request, view: "graph" }, origin);
          process.exitCode = await printPicture(address, options.format);
        } else process.exitCode = await (name === "watch" ? printJournal : printView)(find, options);
      });

  viewCommand("show", "[target]", "show a file or an object; with no target, the repository").option(
    "--bytes",
    "every byte, one field a line",
  );
  viewCommand("refs", "", "list all refs");
  viewCommand("objects", "", "list all objects");
  viewCommand("largest", "", "list the largest objects");
  viewCommand("ref", "<name>", "one ref: its chain, its storage, its reflog");
  viewCommand("find", "<revision>", "what points at an object, and what keeps it alive");
  viewCommand("graph", "[revision]", "refs, commits, trees, blobs and the index as one graph").addOption(
    new Option("--format <format>", "linked text, or a picture for slides").choices(GRAPH_FORMATS).default("text"),
  );
  viewCommand("watch", "", "explain each change to the repository as it happens");
  viewCommand("hash", "<file>", "the id that a file would get as a blob, and how it is computed");
  viewCommand("verify", "[target]", "check a file or an object for damage; with no target, the repository");
  root
    .command("setup")
    .description("print what to paste or run so that an editor uses gitfiles")
    .addArgument(new Argument("<editor>").choices(EDITORS))
    .action((editor) => void process.stdout.write(setupText(editor)));
  return root;
}

export async function run(args: string[]): Promise<void> {
  try {
    await program().parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.fine : EXIT.wrongCall;
    else if (error instanceof NotFoundError || isDataError(error)) {
      complain(describeError(error));
      process.exitCode = error instanceof NotFoundError ? EXIT.wrongCall : EXIT.damage;
    } else throw error;
  }
}
