export const MIDX_FIELDS: Record<string, string> = {
  Version:
    "Which version of the format the file follows. In 1 the pack names are sorted; in 2 they may be in any order.",
  "Number of base files": "Always 0, even in a layer of a chain: the file multi-pack-index-chain says what lies below.",
  "Number of packs": "How many packs this file covers, not counting those of any layers below it.",
  "Pack name":
    "The name of one pack's idx, ended by a NUL. Elsewhere a pack is given by its place in this list, from 0.",
  Padding: "NUL bytes that bring the chunk's size to a multiple of four.",
  "Object name": "The id of an object in one of the packs. The ids are sorted, so that one can be found by halving.",
  "Pack number":
    "Which pack holds the object, by its place in the list of pack names. If several do, only one of them is given.",
  "Offset in the pack":
    "Where the object's entry starts in its pack. If the file has large offsets, a set top bit makes the rest a row of those.",
  "Large offset": "Where an entry starts in its pack, for offsets that do not fit in 31 bits.",
  "Position of the object":
    "The row of the next object in pseudo-pack order: pack after pack, each in the order of its file. Bit N of a bitmap stands for the Nth of these.",
  "First bit of the pack": "The bit of a bitmap that stands for the first object taken from this pack.",
  "Number of bits of the pack":
    "How many objects are taken from this pack. Their bits are in a row, so git can send that stretch of the pack as it is.",
  Checksum: "A hash of all the bytes before it. Git names a layer, and the .bitmap and .rev that go with it, after it.",
};
