export const BUNDLE_FIELDS: Record<string, string> = {};
