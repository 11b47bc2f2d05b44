const FROM_STAT = "Git compares it with the file's, to see without reading the file that nothing has changed.";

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
  Checksum: "A hash of all the bytes before it. With index.skipHash git writes zeros here, to save time.",
};
