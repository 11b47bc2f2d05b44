export const PACK_FIELDS: Record<string, string> = {
  "Number of objects": "How many entries follow. Each holds one object, whole or as a delta against another.",
  "Type and size":
    "Three bits give the entry's type, and the rest the size of its data once inflated. The top bit of each byte says whether another byte follows.",
  "Distance to the base": "How many bytes before this entry the object starts that this delta changes.",
  "Base object": "The id of the object that this delta changes.",
  Checksum: "A hash of all the bytes before it. Git names the pack's files after it.",
};

export const DELTA_FIELDS: Record<string, string> = {
  "Size of the base": "The size of the object that this delta is applied to. Git checks it before it starts.",
  "Size of the result": "The size of the object that the instructions build.",
  Copy: "Adds a stretch of the base to the result. The first byte says which bytes of the offset and the size follow.",
  Insert: "Adds this many bytes, which follow in the delta itself, to the result.",
  "Inserted data": "New bytes that the base does not have.",
};

export const IDX_FIELDS: Record<string, string> = {
  "Object name": "The id of one object in the pack. The ids are sorted, so that one can be found by halving.",
  CRC32:
    "A checksum of the object's entry as it is stored in the pack. It lets git copy an entry to a new pack safely without inflating it.",
  "Offset in the pack":
    "Where the object's entry starts in the pack. In version 2, a set top bit makes the rest a row of the table of large offsets.",
  "Large offset": "Where an entry starts in the pack, for offsets that do not fit in 31 bits.",
};

export const REV_FIELDS: Record<string, string> = {
  "Position in the idx":
    "For the next entry of the pack, the row of the idx that holds its id. It lets git go from an offset to an id without sorting.",
};
