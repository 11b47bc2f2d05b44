export const MTIMES_FIELDS: Record<string, string> = {};
