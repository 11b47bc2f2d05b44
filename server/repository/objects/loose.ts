import { type LooseHeader, peekLooseHeader } from "../../formats/object/loose.ts";
import type { GitObject } from "../../formats/object/object.ts";
import { inflateChunks, inflateExactly, wrongSize } from "../../formats/zlib.ts";
import { inFile, naming } from "../errors.ts";
import { FileSource } from "../file-source.ts";
import type { StoredObject } from "./stored.ts";

/** An object in a file of its own. */
export class LooseObject implements StoredObject {
  readonly kind = "loose";
  private opened: { source: FileSource; header: LooseHeader } | undefined;

  constructor(readonly path: string) {}

  header(): LooseHeader {
    return this.open().header;
  }

  read(): GitObject {
    const { source, header } = this.open();
    const inflated = inFile(this.path, () => inflateExactly(source, 0, header.contentAt + header.size));
    return { type: header.type, content: inflated.subarray(header.contentAt) };
  }

  *chunks(): Generator<Buffer> {
    const { source, header } = this.open();
    const size = header.contentAt + header.size;
    let position = 0;
    try {
      for (const chunk of inflateChunks(source, 0, Math.min(size + 1, 32 * 1024))) {
        yield chunk.subarray(Math.max(0, header.contentAt - position), size - position);
        position += chunk.length;
        if (position > size) break;
      }
      if (position !== size) throw wrongSize(0, header.size);
    } catch (error) {
      throw naming(this.path, error);
    }
  }

  private open(): { source: FileSource; header: LooseHeader } {
    if (!this.opened) {
      const source = FileSource.open(this.path);
      this.opened = { source, header: inFile(this.path, () => peekLooseHeader(source)) };
    }
    return this.opened;
  }
}
