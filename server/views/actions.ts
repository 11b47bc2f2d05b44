import { ifSound } from "../repository/errors.ts";
import { FileSource } from "../repository/file-source.ts";
import { isFile } from "../repository/files.ts";
import { binaryFormatOf } from "../repository/git-file.ts";
import type { Job } from "../repository/job.ts";
import type { Repository } from "../repository/repository.ts";
import { addressOf } from "./address.ts";
import { refAddress } from "./destination.ts";
import { byteTarget, fileTarget, viewTarget } from "./lines.ts";
import { storageAction } from "./objects/storage.ts";
import { navigation, type Page } from "./page.ts";
import { trackedBlob } from "./target.ts";
import type { Action, Span } from "./view.ts";
import { clipped } from "./words.ts";

// Some editors have neither links nor lenses, so all that those do is offered as actions too.

export function spanActions(repository: Repository | undefined, { target, text, kind }: Span): Action[] {
  if (!target || kind === "link") return [];
  const location =
    repository &&
    target.kind === "object" &&
    target.id.length === repository.hash.size * 2 &&
    ifSound(() => repository.objects.locate(target.id));
  const name = kind === "id" ? text.slice(0, 12) : clipped(text, 60);
  const stored = location
    ? [
        { ...storageAction(repository, location), title: `Show where ${name} is stored` },
        { title: `Who holds ${name}?`, target: viewTarget(addressOf("find", repository.home, { subject: target.id })) },
      ]
    : [];
  const explained =
    repository && target.kind === "ref"
      ? [
          {
            title: `Show the chain, storage and reflog of ${name}`,
            target: viewTarget(refAddress(repository, target.name)),
          },
        ]
      : [];
  return [{ title: `Open ${name}`, target }, ...stored, ...explained];
}

export async function pageActions({ view, address, lines }: Page, line: number, job: Job): Promise<Action[]> {
  // In the bytes form an entry is many lines, under a heading that stands for it.
  const owner =
    address.form === "bytes" ? lines.slice(0, line + 1).findLast(({ heading }) => heading === 1) : lines[line];
  const lenses = owner?.entry === undefined ? [] : ((await view.lenses?.(address.form, job)(owner.entry)) ?? []);
  const offered = lenses.map((lens) =>
    lens.title === "Changed against HEAD" ? { ...lens, title: "Open HEAD's version" } : lens,
  );
  return [...offered, ...navigation(view, address.page), ...(view.actions ?? [])];
}

export function fileActions(repository: Repository, path: string): Action[] {
  const isBinary = isFile(path) && ifSound(() => binaryFormatOf(FileSource.open(path), repository));
  const blob = ifSound(() => trackedBlob(repository, path));
  return [
    ...(isBinary
      ? [
          { title: "Show this file's listing", target: fileTarget(repository, path) },
          { title: "Show this file's bytes", target: byteTarget(repository, path, 0) },
        ]
      : []),
    ...(blob ? [{ title: "Show this file's staged blob", target: viewTarget(blob) }] : []),
  ];
}

export function hashAction({ home }: Repository, path: string): Action {
  return {
    title: "What would this be called as a blob?",
    target: viewTarget(addressOf("hash", home, { subject: path })),
  };
}

export function repositoryActions(repository: Repository): Action[] {
  const { home, indexPath } = repository;
  return [
    ...(isFile(indexPath) ? [{ title: "Open the index", target: fileTarget(repository, indexPath) }] : []),
    { title: "Open the repository's overview", target: viewTarget(addressOf("overview", home)) },
    { title: "Open the picture", target: viewTarget(addressOf("graph", home)) },
    { title: "Open the journal", target: viewTarget(addressOf("watch", home)) },
  ];
}
