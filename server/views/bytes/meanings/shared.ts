/** Fields that mean the same in every format that has them. */
export const SHARED_FIELDS: Record<string, string> = {
  "Not decoded":
    "Bytes that nothing here explains: they follow damage, or belong to a version or extension that is not known.",
  Signature: "Fixed bytes at the start that say what kind of file this is.",
  Version: "Which version of the format the rest of the file follows.",
  "Hash function": "Which hash the ids and checksums in this file use: 1 for SHA-1, 2 for SHA-256.",
  Checksum: "A hash of all the bytes before it, so that damage to the file can be noticed.",
  "Pack checksum": "A copy of the checksum that ends the pack. It ties this file to that one pack.",
  "Object name": "An object's id: the hash of its type, size and content.",
  "Fan-out":
    "How many ids start with this byte or a lower one. Two neighbouring counts narrow a search to a 256th of the ids.",
  "Number of chunks": "How many chunks the table of contents lists. Each chunk holds one kind of data.",
  "Chunk id": "Four letters that say what a chunk holds. Git skips a chunk that it does not know. Zeros end the table.",
  "Chunk offset":
    "The byte at which this chunk starts, and so where the one before it ends. In the last row, where the checksum starts.",
  "zlib header":
    "Starts a zlib stream. It names the method, always deflate, and says how hard the writer tried to compress.",
  "Compressed data":
    "The data, compressed with deflate. Nothing stores its length: a reader inflates until the stream says that it has ended.",
  "Adler-32 checksum": "Ends a zlib stream. It is a quick checksum of the data before compression.",
  "Number of bits": "How many bits this bitmap has once it is uncompressed.",
  "Number of words": "How many words of eight bytes the compressed bitmap takes.",
  "Marker word":
    "Stands for a run of 64-bit words that are all zeros or all ones, and says how many literal words come after it.",
  "Literal word": "64 bits of the bitmap as they are, the lowest bit first.",
  "Position of the last marker word": "Lets a writer add bits to the end of the bitmap without reading all of it.",
};
