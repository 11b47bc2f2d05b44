import { readLooseObject } from "../../formats/object/loose.ts";
import { hashObject } from "../../formats/object/object.ts";
import { DamageError, ifSound, orError } from "../../repository/errors.ts";
import { idOfLoosePath } from "../../repository/git-file.ts";
import { LooseObject } from "../../repository/objects/loose.ts";
import { addressOf } from "../address.ts";
import type { FilePresenter } from "../binary/presenter.ts";
import { explainLoose } from "../bytes/inflated.ts";
import { comment, errorLine, idSpan } from "../lines.ts";
import { pagedLines } from "../view.ts";
import { stagedPathOf, storedObjectView } from "./object.ts";

const LARGEST_HASHED = 8 * 1024 * 1024;

export const presentLooseFile: FilePresenter = (file) => {
  const { path, hash, repository } = file;
  const location = new LooseObject(path);
  const named = idOfLoosePath(path);
  const actual = ifSound(() =>
    location.header().size <= LARGEST_HASHED ? hashObject(hash, location.read()) : undefined,
  );
  const id = named ?? actual;
  const misnamed =
    named && actual && named !== actual
      ? [
          errorLine(
            repository,
            new DamageError(path, `holds an object whose id is ${actual}, not the one that its path spells`),
          ),
        ]
      : [];
  return {
    about: [
      comment(
        "A loose object: one object in a file of its own, compressed with zlib.",
        ...(id ? [" Its id is ", idSpan(id), "."] : []),
      ),
      ...misnamed,
    ],
    command: `git cat-file -p ${id ?? "ID"}`,
    decode: readLooseObject,
    explainCompressed: () => explainLoose(file),
    listing() {
      const name = repository && id && stagedPathOf(repository, id)?.replace(/.*\//s, "");
      const view = orError(() =>
        storedObjectView(addressOf("file", repository?.home), { repository, hash, id: id ?? "", location, name }),
      );
      if (view instanceof Error) return { body: pagedLines([errorLine(repository, view)]) };
      const { title, fileName, intro, body, exactBytes } = view;
      return {
        title,
        fileName,
        body,
        exactBytes,
        intro: intro || misnamed.length > 0 ? [...(intro ?? []), ...misnamed] : undefined,
      };
    },
  };
};
