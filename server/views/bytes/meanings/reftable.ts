export const REFTABLE_FIELDS: Record<string, string> = {};
