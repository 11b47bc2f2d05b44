import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { stampOf } from "../repository/freshness.ts";
import type { Job } from "../repository/job.ts";
import { pathOfUri, uriOfPath } from "../repository/uris.ts";
import { type Address, isViewUri, type Place, placeOfViewUri, viewUri } from "../views/address.ts";
import { escaped } from "../views/escape.ts";
import { describeError } from "../views/lines.ts";
import { makePage, type Page } from "../views/page.ts";
import { addressOfCachedPath, cachedPath, writeCachedFile } from "./cache-folder.ts";
import { isExpected, runQuietly } from "./jobs.ts";
import { CancellationToken } from "./library.ts";
import type { Session } from "./session.ts";

/** A page that the client has, and should be told about when it changes. */
interface Delivery {
  /** As the client spells it, once it has used it. */
  uri: string;
  address: Address;
  digest: string;
  stamps: [path: string, stamp: string][];
  /** Set for a view that follows the repository by itself. */
  following?: Promise<() => void>;
  /** Set once the client has closed it, for work that was under way then. */
  isClosed?: boolean;
}

const MOST_KEPT_CHARACTERS = 10_000_000;
const MOST_LOGGED_FILES = 8;

/** The view that a `gitfiles:` URI or a cached file's URI stands for. */
export function placeOfUri(uri: string): Place | undefined {
  if (isViewUri(uri)) return placeOfViewUri(uri);
  const path = pathOfUri(uri);
  const address = path && addressOfCachedPath(path);
  return address ? { address } : undefined;
}

/** The views are loaded when the first is asked for, so that a first hover does not wait for them. */
const openView = async (address: Address, job: Job) => (await import("../views/open.ts")).openView(address, job);
const keyOf = (address: Address) => viewUri({ address });
const digestOf = (text: string) => createHash("sha1").update(text).digest("base64");
const isUnchanged = ({ stamps }: Delivery) => stamps.every(([path, stamp]) => stampOf(path) === stamp);

function unfollow(delivery: Delivery | undefined): void {
  void delivery?.following?.then((stop) => stop());
  if (delivery) delivery.following = undefined;
}

/** Hands pages to the client, as `gitfiles:` documents or as cached files, and keeps them up to date. */
export class DeliveredViews {
  private readonly open = new Map<string, Delivery>();
  /** A client need not say that it has opened a view, so the latest are kept up to date too. */
  private readonly recent = new LRUCache<string, Delivery>({
    max: 16,
    dispose: (delivery, key, reason) => reason === "evict" && !this.open.has(key) && unfollow(delivery),
  });
  private readonly pages = new LRUCache<string, Page>({
    max: 8,
    maxSize: MOST_KEPT_CHARACTERS,
    sizeCalculation: ({ text }) => Math.min(text.length + 1, MOST_KEPT_CHARACTERS),
  });

  constructor(private readonly session: Session) {}

  get readsUris(): boolean {
    return this.session.client.workspace?.textDocumentContent !== undefined;
  }

  /** A URI for a view that the client may or may not go on to open. Nothing if the view cannot be made. */
  async offer(address: Address, job: Job): Promise<string | undefined> {
    try {
      const view = await openView(address, job);
      if (this.readsUris) return viewUri(view, view.fileName);
      const path = cachedPath(view.address, view.fileName);
      writeCachedFile(path, (await makePage(view, job)).text);
      return uriOfPath(path);
    } catch (error) {
      if (isExpected(error)) return undefined;
      throw error;
    }
  }

  /** Makes a page afresh, and gives the URI by which the client can open it. */
  async deliver({ address, anchor }: Place, job: Job): Promise<{ page: Page; uri: string }> {
    const startedAt = Date.now();
    const page = await makePage(await openView(address, job), job, anchor);
    const { fileName } = page.view;
    const { readsUris } = this;
    const uri = readsUris ? viewUri(page, fileName) : uriOfPath(cachedPath(page.address, fileName));
    this.log(page);
    await this.remember(uri, page.address, page, startedAt, true);
    if (!readsUris) writeCachedFile(cachedPath(page.address, fileName), page.text);
    return { page, uri };
  }

  /** The text for a client that is reading a view. */
  async read(uri: string, address: Address, job: Job): Promise<string> {
    const page = await this.remake(uri, address, job, false);
    this.log(page);
    return page.text;
  }

  /** The page behind a URI, made again only if a file that it was made from has changed. */
  async current(uri: string, address: Address, job: Job): Promise<Page> {
    const delivery = this.deliveryOf(address);
    const page = this.pages.get(keyOf(address));
    return page && delivery && isUnchanged(delivery) ? page : this.remake(uri, address, job, true);
  }

  opened(uri: string, address: Address, text: string): void {
    const known = this.recent.get(keyOf(address));
    this.open.set(
      keyOf(address),
      known ? Object.assign(known, { uri }) : { uri, address, digest: digestOf(text), stamps: [] },
    );
  }

  closed(address: Address): void {
    const delivery = this.deliveryOf(address);
    unfollow(delivery);
    if (delivery) delivery.isClosed = true;
    for (const kept of [this.open, this.recent, this.pages]) kept.delete(keyOf(address));
  }

  /** Makes a repository's views again, and tells the client of those that differ. */
  async refresh(home: string, job: Job): Promise<void> {
    for (const delivery of new Map([...this.recent, ...this.open]).values()) {
      const { address, stamps } = delivery;
      const isOfOneFile = ["file", "entry", "bitmap", "object", "verify"].includes(address.kind) && stamps.length > 0;
      if (address.home !== home || delivery.following || (isOfOneFile && isUnchanged(delivery))) continue;
      await this.renew(delivery, job);
      if (job.isDue) await job.pause();
    }
  }

  private deliveryOf(address: Address): Delivery | undefined {
    return this.open.get(keyOf(address)) ?? this.recent.get(keyOf(address));
  }

  private async renew(delivery: Delivery, job: Job): Promise<void> {
    if (delivery.isClosed) return;
    try {
      await this.remake(delivery.uri, delivery.address, job, true);
    } catch (error) {
      if (!isExpected(error)) throw error;
      this.update(delivery, `// ${escaped(describeError(error))}\n`);
      this.pages.delete(keyOf(delivery.address));
      delivery.stamps = [];
    }
  }

  private async remake(uri: string, address: Address, job: Job, shouldTell: boolean): Promise<Page> {
    const startedAt = Date.now();
    const delivery = this.deliveryOf(address);
    const view = await openView(address, job);
    // A view that has shrunk shows its last page.
    const page = await makePage(
      { ...view, address: { ...view.address, page: Math.min(address.page, view.body.pages) } },
      job,
    );
    // Remembering a view that was closed meanwhile would start its watches again, with nobody to end them.
    if (!delivery?.isClosed) await this.remember(uri, address, page, startedAt, shouldTell);
    return page;
  }

  private async remember(
    uri: string,
    address: Address,
    page: Page,
    startedAt: number,
    shouldTell: boolean,
  ): Promise<void> {
    const key = keyOf(address);
    const { repository, sources } = page.view;
    const delivery = this.deliveryOf(address) ?? { uri, address, digest: digestOf(page.text), stamps: [] };
    delivery.stamps = sources.map((path) => [path, stampOf(path, startedAt)]);
    if (shouldTell) this.update(delivery, page.text);
    else Object.assign(delivery, { uri, digest: digestOf(page.text) });
    this.recent.set(key, delivery);
    this.pages.set(key, page);
    if (repository) this.session.meet(repository);
    // One after another, or a slow page could overtake a newer one.
    let renewed: Promise<unknown> = Promise.resolve();
    const renew = () => runQuietly(this.session, CancellationToken.None, (job) => this.renew(delivery, job));
    delivery.following ??= page.view.follow?.(() => {
      renewed = Promise.allSettled([renewed]).then(renew);
    });
    await delivery.following;
  }

  private update(delivery: Delivery, text: string): void {
    const digest = digestOf(text);
    if (digest === delivery.digest) return;
    delivery.digest = digest;
    const path = pathOfUri(delivery.uri);
    if (path) writeCachedFile(path, text);
    else this.session.connection.workspace.textDocumentContent.refresh(delivery.uri).catch(() => {});
  }

  private log({ view: { command, sources } }: Page): void {
    const more = sources.length > MOST_LOGGED_FILES ? ` and ${sources.length - MOST_LOGGED_FILES} more` : "";
    this.session.connection.console.info(
      escaped(`${command}  # read ${sources.slice(0, MOST_LOGGED_FILES).join(", ")}${more}`),
    );
  }
}
