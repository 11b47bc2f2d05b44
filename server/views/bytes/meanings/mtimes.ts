export const MTIMES_FIELDS: Record<string, string> = {
  "Modification time":
    'When this unreachable object was last written, in seconds since 1970. "git gc" drops it once that is longer ago than gc.pruneExpire.',
};
