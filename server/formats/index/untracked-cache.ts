import { readEwah, setBits } from "../ewah.ts";
import { LIMITS } from "../limits.ts";
import { quotePath } from "../quoting.ts";
import { NUL, type Reader } from "../reader.ts";
import { asFlags, asText } from "../values.ts";
import { readOwnerAndSize, readTimesAndInode } from "./entry.ts";

export interface CachedFolder {
  name: Buffer;
  parent: CachedFolder | undefined;
  /** Names within the folder. That of a folder ends in a slash. */
  untracked: Buffer[];
}

const SEARCH_FLAGS = {
  "show ignored": 1 << 0,
  "show untracked folders as one": 1 << 1,
  "hide empty folders": 1 << 2,
  "no gitlinks": 1 << 3,
  "collect ignored": 1 << 4,
  "show ignored too": 1 << 5,
  "collect killed only": 1 << 6,
  "keep untracked contents": 1 << 7,
  "show matching ignored": 1 << 8,
  "skip nested repositories": 1 << 9,
};
const STAT_SIZE = 36;
const SLASH = Buffer.from("/");

/** From the top of the work tree, ending in a slash; empty for the top itself. */
export function pathOfFolder(folder: CachedFolder): Buffer {
  const parts: Buffer[] = [];
  for (let at = folder; at.parent; at = at.parent) parts.push(SLASH, at.name);
  return Buffer.concat(parts.reverse());
}

function titleOf(folder: CachedFolder | undefined): string {
  return folder?.parent ? `folder ${quotePath(pathOfFolder(folder), false)}` : "the top folder";
}

/** UNTR: what "git status" found in each folder. Gives the folders whose list is valid and complete. */
export function readUntrackedCache(reader: Reader): CachedFolder[] {
  readConditions(reader);
  const count = reader.varint("Number of folders");
  // With no folders, that zero is the closing zero byte too.
  if (count === 0) return [];
  const start = reader.offset;
  const folders = readFolders(reader);
  if (folders.length !== count)
    reader.fail(`has ${folders.length} folders in its untracked cache, not ${count}`, start);
  const valid = readFolderSet(reader, folders, "Folders whose list is valid");
  const checkOnly = new Set(readFolderSet(reader, folders, "Folders searched only up to their first untracked file"));
  const withIgnoreFile = readFolderSet(reader, folders, "Folders with an ignore file");
  // The specification ties the stat data to the third bitmap. Git ties it to the first.
  reader.table(valid.length, STAT_SIZE, "the untracked cache", (row) => {
    reader.heading(2, () => [`Stat data of ${titleOf(valid[row])}`]);
    readStatData(reader);
  });
  reader.table(withIgnoreFile.length, reader.hash.size, "the untracked cache", (row) => {
    reader.heading(2, () => [`Ignore file of ${titleOf(withIgnoreFile[row])}`]);
    reader.objectId("Hash of the ignore file");
  });
  if (reader.u8("End of the untracked cache") !== NUL)
    reader.fail("has an untracked cache that does not end in a zero byte", reader.offset - 1);
  return valid.filter((folder) => !checkOnly.has(folder));
}

function readStatData(reader: Reader): void {
  readTimesAndInode(reader);
  readOwnerAndSize(reader);
}

/** All that must be unchanged for the cache to be used. */
function readConditions(reader: Reader): void {
  reader.bytes(reader.varint("Size of the environment"), "Environment", (text) =>
    asText(text.at(-1) === NUL ? text.subarray(0, -1) : text),
  );
  for (const file of ["info/exclude", "core.excludesFile"]) {
    reader.heading(2, `Stat data of ${file}`);
    readStatData(reader);
  }
  reader.heading(2, "How the work tree was searched");
  reader.u32("Search flags", asFlags(SEARCH_FLAGS));
  reader.objectId("Hash of info/exclude");
  reader.objectId("Hash of core.excludesFile");
  reader.bytesUntil(NUL, "Name of ignore files");
}

/** Depth first, from the top folder. */
function readFolders(reader: Reader): CachedFolder[] {
  const folders: CachedFolder[] = [];
  const open: { folder: CachedFolder; subfoldersLeft: number }[] = [];
  do {
    if (open.length > LIMITS.treeDepth)
      reader.fail(`has an untracked cache more than ${LIMITS.treeDepth} folders deep`);
    const parent = open.at(-1);
    const start = reader.offset;
    const untrackedCount = reader.varint("Number of untracked names");
    const subfoldersLeft = reader.varint("Number of subfolders");
    const name = reader.bytesUntil(NUL, "Folder name");
    const folder: CachedFolder = { name, parent: parent?.folder, untracked: [] };
    const afterName = reader.offset;
    reader.seek(start).heading(2, () => [`Untracked in ${titleOf(folder)}`]);
    reader.seek(afterName);
    while (folder.untracked.length < untrackedCount) folder.untracked.push(reader.bytesUntil(NUL, "Untracked name"));
    folders.push(folder);
    if (parent) parent.subfoldersLeft--;
    open.push({ folder, subfoldersLeft });
    while (open.at(-1)?.subfoldersLeft === 0) open.pop();
  } while (open.length > 0);
  return folders;
}

/** A bitmap in which bit N stands for the Nth folder. */
function readFolderSet(reader: Reader, folders: CachedFolder[], title: string): CachedFolder[] {
  const start = reader.offset;
  reader.heading(2, title);
  return Array.from(
    setBits(readEwah(reader), Infinity),
    (bit) => folders[bit] ?? reader.fail(`marks folder ${bit} of an untracked cache that has ${folders.length}`, start),
  );
}
