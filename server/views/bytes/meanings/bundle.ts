import { PACK_FIELDS } from "./pack.ts";

export const BUNDLE_FIELDS: Record<string, string> = {
  ...PACK_FIELDS,
  "Bundle signature": "A line of text that says that this is a bundle, and of which version.",
  Capability: "Something that a reader must understand: which hash the ids use, or a filter that left objects out.",
  "Prerequisite mark": "A minus sign says that this line names a commit that is not in the bundle.",
  Prerequisite: "A commit that the receiver must have already. The bundle leaves out everything that it leads to.",
  Comment: "For people only. Git puts the commit's subject here.",
  "Ref name": "A ref that can be fetched from this bundle. It names the object before it.",
  "End of the header": "An empty line. An ordinary pack follows.",
  Checksum: "A hash of the pack's bytes before it, without the bundle's header, so that damage can be noticed.",
};
