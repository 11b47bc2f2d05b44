export const BITMAP_FIELDS: Record<string, string> = {
  Flags:
    "Which optional sections the file has. Full closure is always set: whatever these objects point at is among them too.",
  "Number of entries": "How many commits have a bitmap. Git picks some, and walks from any other until it meets one.",
  "Checksum of the pack or multi-pack-index":
    "A copy of the checksum that ends the file whose objects the bits stand for. It ties the bitmaps to that one file.",
  "Position of the commit":
    "Which commit, as its row among the sorted ids of the idx or multi-pack-index. In a chain, rows count on from the layers below.",
  "XOR offset":
    "If it is not 0, only the bits are stored that differ from the bitmap this many entries earlier. Nearby commits reach nearly the same objects, so few do.",
  "Entry flags":
    "Hints for writers. The only one says that the bitmap may be used again when the file is next written.",
  "Offset of the entry": "Where this commit's entry starts in this file, so that git need not read those before it.",
  "XOR row": "The row of this table for the bitmap that this commit's bitmap is XORed with, if there is one.",
  "Name hash":
    "A hash of a path at which the object was found, or 0. Objects with like paths make good deltas, and a bitmap gives no paths.",
  "Bit of the commit": "Which commit, as the bit that stands for it in the bitmaps.",
  "Offset of the pseudo-merge":
    "Where a pseudo-merge's two bitmaps start in this file. For a commit that is in several, the top bit is set and the rest leads to a list of them.",
  "Length of the list": "How many pseudo-merges one commit is in. The offset of each follows.",
  "Number of pseudo-merges":
    "How many groups of commits have a bitmap, as if a merge of them existed. One such bitmap answers for many refs at once.",
  "Number of commits in pseudo-merges":
    "How many different commits are in any pseudo-merge. Each has a row in a table.",
  "Distance to the commits' table":
    "How many bytes after the first pseudo-merge the table starts that gives each commit's pseudo-merge.",
  "Size of the pseudo-merge section":
    "How many bytes the section takes, this field included. Git reads it first, to find the start from the end.",
};
