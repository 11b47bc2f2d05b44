import { basename, dirname, join } from "node:path";
import { compareNames } from "../formats/text.ts";
import { findRepository, pathWithin } from "../repository/discovery.ts";
import { ifSound, orError } from "../repository/errors.ts";
import { listFolder } from "../repository/files.ts";
import { nameInGitFolder } from "../repository/git-file.ts";
import type { Repository } from "../repository/repository.ts";
import { type Address, addressOf } from "./address.ts";
import { type Folder, folderEntryLines } from "./folder-entry.ts";
import { comment, errorLine, fileSpan, link, viewTarget } from "./lines.ts";
import { roleOfPath } from "./text/role.ts";
import { type Body, type Line, pagedEntries, pagedLines, type View } from "./view.ts";
import { counted, shellWord } from "./words.ts";

/** A longer name pushes its own line out, and not every other. */
const WIDEST_NAME = 52;
/** In a larger folder, a file that grows in place shows its new size only once the folder changes. */
const MOST_SOURCES = 200;

export interface FolderListing {
  count: number;
  /** A line for each file and folder: its size, its name as a link, and what it is for. An anchor is a position. */
  body: Body;
  sources: string[];
}

/** The content of a git folder or of any folder in one, folders first. */
export function folderListing(repository: Repository, path: string): FolderListing {
  const entries = orError(() => listFolder(path));
  if (entries instanceof Error)
    return { count: 0, body: pagedLines([errorLine(repository, entries)]), sources: [path] };
  entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || compareNames(a.name, b.name));
  const folder: Folder = {
    repository,
    path,
    names: new Set(entries.map(({ name }) => name)),
    nameWidth: Math.min(
      WIDEST_NAME,
      entries.reduce((widest, { name }) => Math.max(widest, name.length + 1), 0),
    ),
  };
  const files = entries.filter(({ isFolder }) => !isFolder).slice(0, MOST_SOURCES);
  return {
    count: entries.length,
    sources: [path, ...files.map(({ name }) => join(path, name))],
    body: pagedEntries(entries.length, async (from, to, job) => {
      const lines: Line[] = [];
      for (const [step, { name }] of entries.slice(from, to).entries()) {
        lines.push(...folderEntryLines(folder, name, from + step));
        if (job.isDue) await job.pause();
      }
      return lines;
    }),
  };
}

/** A link to `parent`, if that is in a git folder. */
export function upLine(repository: Repository | undefined, parent: string): Line[] {
  const owner = repository && ifSound(() => findRepository(parent));
  if (!owner || nameInGitFolder(owner, parent) === undefined) return [];
  return [comment("Up: ", fileSpan(owner, parent, `${basename(parent)}/`))];
}

export function folderView(address: Address, repository: Repository): View {
  const path = address.subject;
  const name = basename(path);
  const { count, body, sources } = folderListing(repository, path);
  const overview = link("The repository's overview", viewTarget(addressOf("overview", repository.home)));
  return {
    address,
    repository,
    title: `${name}/`,
    fileName: `${name}.folder.gitfiles`,
    forms: ["listing"],
    command: `ls -lA ${shellWord((pathWithin(repository.home, path) ?? path) || ".")}`,
    sources,
    intro: [
      comment({ text: `${name}/`, kind: "path" }, `: ${roleOfPath(repository, path, true)?.purpose}`),
      ...upLine(repository, dirname(path)),
      ...(path === repository.gitDir ? [comment("Up: ", overview)] : []),
      comment(`${counted(count, "entry", "entries")}. Columns: size, name, what it is for.`),
    ],
    body,
  };
}
