export const COMMIT_GRAPH_FIELDS: Record<string, string> = {};
