export const MIDX_FIELDS: Record<string, string> = {};
