import { toBytes } from "../formats/text.ts";
import { Job } from "../repository/job.ts";
import type { Place } from "../views/address.ts";
import { escapedLine } from "../views/escape.ts";
import { formatWarning } from "../views/format-warning.ts";
import { textOf } from "../views/lines.ts";
import { openView } from "../views/open.ts";
import { checkPage, introLines, makePage, resultOf } from "../views/page.ts";
import type { Line, View } from "../views/view.ts";
import { coloured, wantsColour } from "./colours.ts";
import { complain, EXIT } from "./exit.ts";
import { Output } from "./output.ts";

export interface PrintOptions {
  plain?: boolean;
  page?: number;
  json?: boolean;
}

const MOST_COMPLAINTS = 20;

/** Prints a view, and then any damage that it showed. Gives the exit status. */
export async function printView(find: (job: Job) => Place | Promise<Place>, options: PrintOptions): Promise<number> {
  const output = new Output({ mayPage: !options.json });
  const job = new Job({ onProgress: (...progress) => output.showProgress(...progress) });
  const problems = new Set<string>();
  const noteProblems = (lines: Line[]) => {
    for (const { problem } of lines)
      if (problem?.severity === "error" && problems.size <= MOST_COMPLAINTS) problems.add(problem.message);
  };
  const isExact = Boolean(options.plain) && !process.stdout.isTTY;
  let warning: string | undefined;
  try {
    const { address, anchor } = await find(job);
    const view = await openView(address, job);
    warning = view.repository && formatWarning(view.repository);
    if (options.json) {
      const page = await makePage(view, job, anchor);
      noteProblems(page.lines);
      await output.write(`${JSON.stringify(resultOf(page))}\n`);
    } else if (isExact && view.exactBytes && (!options.page || view.body.pages === 1)) {
      checkPage(view, address.page);
      noteProblems(introLines(view));
      for (const chunk of view.exactBytes())
        if (!output.isClosed) await output.write(chunk);
        else break;
    } else {
      for await (const lines of batches(view, options, job)) {
        noteProblems(lines);
        await output.write(isExact ? exactly(lines) : forPeople(lines, options));
        if (output.isClosed) break;
      }
    }
  } finally {
    await output.end();
    if (warning) complain(`warning: ${warning}`);
  }
  for (const [count, message] of [...problems].entries())
    complain(count < MOST_COMPLAINTS ? message : "There are more problems.");
  return problems.size > 0 ? EXIT.damage : EXIT.fine;
}

/** One page as an editor would get it, or all pages joined. */
async function* batches(view: View, { page, plain }: PrintOptions, job: Job): AsyncGenerator<Line[]> {
  if (page) checkPage(view, page);
  if (page && !plain) {
    yield (await makePage(view, job)).lines;
    return;
  }
  yield introLines(view);
  for (let number = page ?? 1; number <= (page ?? view.body.pages); number++) {
    yield (await view.body.page(number, job)).filter((line) => !line.repeats);
  }
}

function exactly(lines: Line[]): Buffer {
  let text = "";
  for (const line of lines) if (!line.commentary) text += textOf(line) + (line.ending ?? "\n");
  return toBytes(text);
}

export function forPeople(lines: Line[], { plain }: PrintOptions): string {
  const render = !plain && wantsColour() ? coloured : textOf;
  let text = "";
  for (const line of lines) if (!(plain && line.commentary)) text += render(escapedLine(line)) + (line.ending ?? "\n");
  return text;
}
