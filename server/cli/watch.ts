import { Job } from "../repository/job.ts";
import type { Place } from "../views/address.ts";
import { followJournal } from "../views/journal/journal.ts";
import { openView } from "../views/open.ts";
import { checkPage, introLines, makePage, resultOf } from "../views/page.ts";
import type { Line } from "../views/view.ts";
import { EXIT } from "./exit.ts";
import { Output } from "./output.ts";
import { forPeople, type PrintOptions } from "./print.ts";

/** Prints each entry of the journal as it comes, or with `--json` its page each time. Ends when nobody is reading. */
export async function printJournal(find: (job: Job) => Place | Promise<Place>, options: PrintOptions): Promise<number> {
  const { address } = await find(new Job());
  const view = await openView(address, new Job());
  checkPage(view, address.page);
  if (!view.repository) return EXIT.wrongCall;
  const output = new Output({ mayPage: false });
  const page = async () => resultOf(await makePage(await openView(address, new Job()), new Job()));
  const print = async (lines: Line[]) => {
    // With the repository gone there is no page to give.
    const json = options.json && (await page().catch(() => undefined));
    await output.write(options.json ? (json ? `${JSON.stringify(json)}\n` : "") : forPeople(lines, options));
    if (output.isClosed) process.exit(EXIT.fine);
  };
  await followJournal(view.repository, (entry) => void print(entry));
  await print(introLines(view));
  // Watches do not keep a process alive. Ctrl-C ends this one.
  return new Promise(() => setInterval(() => {}, 2 ** 30));
}
