// The public contract, shared with the VS Code client. `docs/protocol.md` describes it. Add to it; never rename or remove.

export const SCHEME = "gitfiles";

export type Form = "listing" | "bytes";

export const VIEW_NAMES = ["show", "refs", "objects", "largest", "ref", "find", "graph", "watch", "hash"] as const;
export type ViewName = (typeof VIEW_NAMES)[number];

export interface Range {
  start: { line: number; character: number };
  end: { line: number; character: number };
}

export interface ViewParams {
  /** As the commands. Default: show. */
  view?: ViewName;
  /** The command's argument. A view's URI brings its own view, form and page as defaults. */
  target?: string;
  /** Any file or view of the repository meant. Default: the first workspace folder. */
  uri?: string;
  form?: Form;
  /** From 1. */
  page?: number;
}

export interface ViewResult {
  /** Open this to see the view. Opaque to clients. */
  uri: string;
  title: string;
  text: string;
  form: Form;
  /** The forms that this target has. */
  forms: Form[];
  page: number;
  /** Absent while the end is not known. */
  pages?: number;
  hasNext: boolean;
  /** Where to put the cursor, when the target was one entry. */
  selection?: Range;
  /** The URI of the file that it was read from. */
  source?: string;
  /** A link's target can be passed to `gitfiles/view`. */
  links: { range: Range; target: string }[];
}

/** Each takes `ViewParams` and gives a `ViewResult`. */
export const VIEW_REQUESTS = {
  view: "gitfiles/view",
  parseIndex: "gitfiles/parseIndex",
  showPack: "gitfiles/showPack",
  showPackIndex: "gitfiles/showPackIndex",
  catFile: "gitfiles/catFile",
} as const;

/** Takes `FileParams` and gives a `FileKindResult`. */
export const FILE_KIND_REQUEST = "gitfiles/fileKind";

export interface FileParams {
  uri: string;
}

export interface FileKindResult {
  /** One of git's binary files, which a client should show as a view; one of its text files; or neither. */
  kind: "binary" | "text" | "other";
  /** The URI of the git folder, if the file is in a repository. */
  repository?: string;
}

export const GRAPH_MESSAGES = {
  /** A request that takes the `target` and `uri` of `ViewParams`, and gives a `GraphResult`. */
  graph: "gitfiles/graph",
  /** A request that takes `FollowGraphParams`. */
  follow: "gitfiles/followGraph",
  /** A notification from the server, with `FileParams`: a graph that is followed may have changed. */
  changed: "gitfiles/graphChanged",
} as const;

export interface GraphResult {
  /** Stands for this graph: a `target` for `gitfiles/graph`, or for `gitfiles/view`, which gives it as text. */
  uri: string;
  title: string;
  /** One `svg` element, with no script, style or link. */
  svg: string;
  nodes: {
    /** The id of its element in this SVG. */
    element: string;
    /** An object's id, a ref's full name, or `index`. It is the same in each drawing. */
    name: string;
    kind: "head" | "ref" | "index" | "commit" | "tree" | "blob" | "tag" | "submodule" | "object";
    /** The names of the nodes that its arrows lead to. */
    pointsAt: string[];
    /** Can be passed to `gitfiles/view`. Absent for an object that is not there. */
    target?: string;
  }[];
}

export interface FollowGraphParams {
  /** That of a `GraphResult`. */
  uri: string;
  follow: boolean;
}

export const COMMANDS = {
  /** One optional `ViewParams` argument. */
  open: "gitfiles.open",
  parseIndex: "gitfiles.parseIndex",
  /** One optional `ViewParams` argument. It checks the target anew each time, and gives the report. */
  verify: "gitfiles.verify",
  /** One `OpenFileParams` argument. It opens a file as it is, rather than a view of it. */
  openFile: "gitfiles.openFile",
} as const;

export interface OpenFileParams extends FileParams {
  /** From 0. */
  line?: number;
}

export interface InitializationOptions {
  /** Makes the ids in Markdown hovers `command:` links, which VS Code can follow. */
  commandLinks?: boolean;
}
