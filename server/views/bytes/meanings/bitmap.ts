export const BITMAP_FIELDS: Record<string, string> = {};
