import type { FilePresenter } from "./file-presenter.ts";
import { pagedLines } from "./view.ts";

export const presentCommitGraph: FilePresenter = (_, shellPath) => ({
  about: [],
  command: `xxd ${shellPath}`,
  decode: () => {},
  listing: () => ({ body: pagedLines([]) }),
});
