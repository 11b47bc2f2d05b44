export const REFTABLE_FIELDS: Record<string, string> = {
  Version: "Version 1 holds SHA-1 ids. Version 2 adds a field that names the hash function.",
  "Block size": "Blocks are padded to this size, except log blocks and the last one before them. 0 means no padding.",
  "Lowest update index":
    "Each change to the refs gets the next number, its update index. This is the first change that this table covers.",
  "Highest update index": "The last change that this table covers. The next table of the stack starts after it.",
  "Hash id": 'Which hash the ids in this table use: "sha1" for SHA-1, "s256" for SHA-256.',
  "Block type": "What the block holds: r for refs, o for object ids, g for reflog entries, i for an index of blocks.",
  "Block length":
    "The block's length without padding; for a log block, once inflated. The first block counts the file's header too.",
  "Prefix length":
    "How many bytes at the start of this record's key are those of the key before it. They are not stored again.",
  "Suffix length and type":
    "The lowest three bits say what kind of value follows the key. The rest say how many bytes of the key are stored here.",
  "Suffix length and count":
    "The lowest three bits count the ref blocks that hold this id, or are 0 if a count follows. The rest say how many bytes of the id are stored here.",
  Suffix: "The rest of the key, after the bytes that it shares with the key before it.",
  "Update index delta": "Added to the table's lowest update index, it gives the change that last set this ref.",
  "Object name": "The id of the object that the ref names.",
  "Peeled object name": "The ref names an annotated tag, and this is the object behind it. It saves opening the tag.",
  "Target length": "How many bytes the name of the target has.",
  Target: "The ref that this symbolic ref points to.",
  "Number of blocks":
    "How many ref blocks hold a ref to this object. 0 means too many to list, so that all have to be searched.",
  "Position delta":
    "Where a ref block starts that holds a ref to this object. Each after the first counts from the one before.",
  "Block position": "Where the block starts whose last key is this record's. It may be a block of a lower index level.",
  "Restart offset":
    "Where a record starts that has its whole key, counted from the start of the block. A search halves these, and then reads on from one.",
  "Number of restart points": "How many restart offsets come before this. A reader finds them from the block's end.",
  Padding: "Zeros that fill the block up to the block size.",
  "Position of the ref index": "Where the top level of the index of ref blocks starts. A small table has none.",
  "Position of the object blocks, and id length":
    "Object blocks lead from an id to the refs that name it. The lowest five bits say how many bytes of each id they keep, and the rest where they start.",
  "Position of the object index": "Where the top level of the index of object blocks starts, if there is one.",
  "Position of the log blocks": "Where the reflog entries start. It is 0 if there are none, or if they come first.",
  "Position of the log index": "Where the top level of the index of log blocks starts, if there is one.",
  CRC32: "A checksum of the footer alone. Nothing checks the ref blocks.",
};
