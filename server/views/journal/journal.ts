import { Follower } from "../../repository/changes/follower.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Address } from "../address.ts";
import { BLANK, comment, describeError } from "../lines.ts";
import { type Line, pagedLines, type View } from "../view.ts";
import { entryFor, entryLines } from "./entry.ts";

/** So many fit on one page. */
const MOST_ENTRIES = 40;

type Listener = (entry: Line[]) => void;

/** One for each repository that somebody is watching, and none for any other. */
const journals = new Map<string, { follower: Follower; entries: Line[][]; listeners: Set<Listener> }>();

function start(repository: Repository) {
  const entries: Line[][] = [];
  const listeners = new Set<Listener>();
  const add = (entry: Line[] | undefined) => {
    if (!entry) return;
    entries.unshift(entry);
    entries.splice(MOST_ENTRIES);
    for (const listener of listeners) listener(entry);
  };
  const follower = new Follower(repository, {
    onDifference: async (difference, job) => add(await entryFor(difference, job)),
    onReplaced: (isThere) => add(entryLines(isThere ? "A new repository was made here" : "The repository is gone", [])),
    onError: (error) =>
      add(entryLines("A change may be missed", [[error instanceof Error ? describeError(error) : String(error)]])),
  });
  return { follower, entries, listeners };
}

/** Tells of each new entry, from when the promise settles until the function that it gives is called. */
export async function followJournal(repository: Repository, listener: Listener): Promise<() => void> {
  const { home } = repository;
  const journal = journals.get(home) ?? start(repository);
  journals.set(home, journal);
  journal.listeners.add(listener);
  await journal.follower.ready;
  return () => {
    if (!journal.listeners.delete(listener) || journal.listeners.size > 0) return;
    journal.follower.close();
    journals.delete(home);
  };
}

export function journalView(address: Address, repository: Repository): View {
  const entries = journals.get(repository.home)?.entries ?? [];
  return {
    address,
    repository,
    title: "Journal",
    fileName: "journal.gitfiles",
    forms: ["listing"],
    command: "git reflog",
    sources: [],
    intro: [
      comment("The journal: run a git command, and an entry here says what it did to the repository."),
      comment("A title is what git wrote in a reflog, if it wrote anything."),
    ],
    body: pagedLines(entries.length > 0 ? entries.flat() : [BLANK, comment("Nothing has changed yet.")]),
    follow: (onChange) => followJournal(repository, onChange),
  };
}
