import { findRepository, requireRepository } from "../repository/discovery.ts";
import { NotFoundError } from "../repository/errors.ts";
import type { Job } from "../repository/job.ts";
import type { Address } from "./address.ts";
import { allObjectsView } from "./all-objects.ts";
import { allRefsView } from "./all-refs.ts";
import { bitmapObjectsView } from "./binary/bitmap-objects.ts";
import { packEntryView } from "./binary/pack-entry.ts";
import { fileView } from "./file.ts";
import { findView } from "./find.ts";
import { graphView } from "./graph/view.ts";
import { hashView } from "./hash.ts";
import { journalView } from "./journal/journal.ts";
import { largestView } from "./largest.ts";
import { objectView } from "./objects/object.ts";
import { overview } from "./overview.ts";
import { refView } from "./ref.ts";
import { verifyView } from "./verify/view.ts";
import type { View } from "./view.ts";

function make(address: Address, job: Job): View | Promise<View> {
  const { kind, home } = address;
  if (kind === "file" || kind === "entry" || kind === "bitmap" || kind === "verify") {
    const repository = home ? findRepository(home) : undefined;
    const ofFiles = { file: fileView, entry: packEntryView, bitmap: bitmapObjectsView, verify: verifyView };
    return ofFiles[kind](address, repository, job);
  }
  const views = {
    overview,
    refs: allRefsView,
    objects: allObjectsView,
    ref: refView,
    object: objectView,
    largest: largestView,
    find: findView,
    graph: graphView,
    watch: journalView,
    hash: hashView,
  };
  return views[kind](address, requireRepository(home), job);
}

/** The view at an address. Its pages are made when they are asked for. */
export async function openView(address: Address, job: Job): Promise<View> {
  const view = await make(address, job);
  if (!view.forms.includes(address.form)) {
    throw new NotFoundError(`${view.title} has no ${address.form} form: only binary files and objects have both`);
  }
  return view;
}
