const FROM_STAT = "Git compares it with the file's, to see without reading the file that nothing has changed.";

const NO_SUCH_SIDE = "It is 0 if that side had no such file, and then no id follows for it.";
const CAN_BE_UNDONE = '"git checkout --merge" uses it to bring the conflict back.';
const OF_IGNORE_RULES = "It shows when the rules have changed, and need not be an object of the repository.";

export const INDEX_FIELDS: Record<string, string> = {
  Version:
    "Version 2 is the plain format, 3 allows extended flags, and 4 shortens each path by what it shares with the one before.",
  "Number of entries": "How many entries follow: one for each tracked file, or up to three for a file in conflict.",
  "Metadata changed, seconds": `When the file's metadata last changed (its ctime). ${FROM_STAT}`,
  "Metadata changed, nanoseconds": "The fraction of a second that goes with the time above.",
  "Data changed, seconds": `When the file's content last changed (its mtime). ${FROM_STAT}`,
  "Data changed, nanoseconds": "The fraction of a second that goes with the time above.",
  Device: "The number of the disk that the file was on. Most builds of git ignore it.",
  Inode: "The file's number on its disk. It changes when another file is put in its place.",
  Mode: "What the entry is: a file, an executable file, a symbolic link, a submodule or, in a sparse index, a folder.",
  "User id": `The file's owner. ${FROM_STAT}`,
  "Group id": `The file's group. ${FROM_STAT}`,
  "File size": `The size of the file in the work tree, cut to 32 bits. ${FROM_STAT}`,
  "Object name": 'The id of the blob that "git add" made of the file. This is what the next commit will hold.',
  Flags:
    "Two flags, the stage, and the length of the path. Stage 0 is normal; in a conflict, 1 is the base, 2 ours and 3 theirs.",
  "Extended flags":
    'Skip-worktree marks a file that a sparse checkout leaves out. Intent-to-add marks one added by "git add -N".',
  Path: "The file's path from the top of the work tree. Entries are sorted by it.",
  Padding: "One to eight zero bytes. They end the path, and make the entry's length a multiple of eight.",
  "Bytes dropped from the previous path": "This path starts as the one before it, less this many bytes at the end.",
  "Rest of the path": "What follows the part shared with the previous path, ended by a zero byte.",
  "Extension signature":
    "Names the extension. A capital first letter means that a reader which does not know it may skip it.",
  "Extension size": "How many bytes of the extension follow.",
  "Folder name": "The folder's name within its parent, ended by a zero byte. The top folder's is empty.",
  "Entries covered":
    "How many index entries lie under this folder, or -1 if one has changed since its tree was written.",
  "Number of subtrees": "How many folders directly under this one follow.",
  "Tree of the folder": 'The tree that these entries make. "git commit" uses it again instead of hashing the folder.',
  "Shared index": "The file that holds most entries of this split index. This file has only what differs from it.",
  "Resolved path": "A path that was in conflict and has been resolved. The entries that the conflict had follow.",
  "Mode of the base": `The file's mode in the common ancestor, stage 1. ${NO_SUCH_SIDE}`,
  "Mode of ours": `The file's mode on the branch that was checked out, stage 2. ${NO_SUCH_SIDE}`,
  "Mode of theirs": `The file's mode on the branch that was merged in, stage 3. ${NO_SUCH_SIDE}`,
  "Object name of the base": `The file's content in the common ancestor. ${CAN_BE_UNDONE}`,
  "Object name of ours": `The file's content on the branch that was checked out. ${CAN_BE_UNDONE}`,
  "Object name of theirs": `The file's content on the branch that was merged in. ${CAN_BE_UNDONE}`,
  "Size of the environment": "How many bytes the next field takes.",
  Environment:
    "The work tree and the operating system for which the cache was made. Git does not use it anywhere else.",
  "Search flags": "How git looked for untracked files. The cache serves only a search with the same flags.",
  "Hash of info/exclude": `A hash of the repository's own ignore file, or zeros if there is none. ${OF_IGNORE_RULES}`,
  "Hash of core.excludesFile": `A hash of the user's ignore file, or zeros if there is none. ${OF_IGNORE_RULES}`,
  "Hash of the ignore file": `A hash of this folder's .gitignore. ${OF_IGNORE_RULES}`,
  "Name of ignore files": "What the file of ignore rules in each folder is called.",
  "Number of folders":
    "How many folders the cache describes. They follow depth first, and the bitmaps count them from 0.",
  "Number of untracked names": "How many untracked files and folders lie directly in this folder.",
  "Number of subfolders": "How many folders directly under this one follow.",
  "Untracked name":
    'A file that is neither tracked nor ignored, or with a slash a folder of such. While the folder around it is unchanged, "git status" need not look again.',
  "End of the untracked cache": "A zero byte, which keeps a reader of names from running past the end.",
  "Monitor version": "How the last query of the file system monitor is noted: 1 by a time, 2 by a token.",
  "Time of the last query":
    "When git last asked the monitor, in nanoseconds since 1970. Next time it asks what has changed since then.",
  "Token of the last query":
    "The monitor's own name for the moment at which git last asked it. Git hands it back to learn what has changed since.",
  "Size of the bitmap":
    "How many bytes the bitmap takes. It has a bit set for each entry whose file git must check itself.",
  "Offset table version": "Which version of the table of blocks follows. There is only 1.",
  "Offset of the block":
    "The byte at which this block's first entry starts. Git can read each block in a thread of its own.",
  "Entries in the block": "How many entries this block holds.",
  "End of the entries":
    "The byte at which the extensions start. With it git can read them without going through the entries first.",
  "Hash of the extensions":
    "A hash of the signature and size of each extension before this one. It proves that the offset above is right.",
  Checksum: "A hash of all the bytes before it. With index.skipHash git writes zeros here, to save time.",
};
