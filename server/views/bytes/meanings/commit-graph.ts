const POSITION = "A position counts the sorted ids from 0, starting with those of the lowest layer of a chain.";

export const COMMIT_GRAPH_FIELDS: Record<string, string> = {
  "Number of base graphs": "How many layers lie below this one in its chain. It is 0 for a file that stands alone.",
  "Object name": "A commit's id. The ids are sorted, and the other chunks describe the commits in the same order.",
  "Root tree": "The tree that the commit records: the top folder of its files.",
  "First parent": `The position of the first parent, or 0x70000000 for none. ${POSITION}`,
  "Second parent":
    "The position of the second parent, or 0x70000000 for none. With the top bit set there are more, and the rest says where in the extra edges their list starts.",
  "Topological level":
    "The upper 30 bits are 1 for a commit with no parent, else one more than the highest parent's. The lowest two belong to the date.",
  "Commit date": "The committer's date, in seconds since 1970. The field before holds its top two bits.",
  "Date correction":
    "The seconds to add to the commit's date to put it after all its ancestors, which lets a search stop early. With the top bit set, the rest is a row of the overflow chunk.",
  "Large date correction": "A date correction that does not fit in 31 bits.",
  "Further parent":
    "The position of the second or a later parent of a merge that has three or more. The top bit marks the merge's last parent.",
  "End of the filter": "How many bytes the Bloom filters take up to and including this commit's.",
  "Filter version":
    "How paths are hashed. Both 1 and 2 use MurmurHash3, but 1 gets it wrong on most machines for paths that are not ASCII.",
  "Hashes for each path": "How many bits of a filter each changed path sets.",
  "Bits for each path": "How much room a filter has for each changed path. More room gives fewer false matches.",
  "Bloom filter":
    'Bits set by each path that differs from the first parent. If one of a path\'s bits is clear, "git log -- PATH" skips the commit without comparing trees.',
  "Base graph":
    "The checksum of a layer below this one, which is in its file's name too. The lowest layer comes first.",
};
