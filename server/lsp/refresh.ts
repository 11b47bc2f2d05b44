import { LRUCache } from "lru-cache";
import {
  CancellationToken,
  MessageType,
  type ServerCapabilities,
  ShowMessageNotification,
} from "vscode-languageserver/node";
import { findRepository } from "../repository/discovery.ts";
import { ifSound } from "../repository/errors.ts";
import { Watcher } from "../repository/watch.ts";
import { placeOfUri } from "./delivered-views.ts";
import { Diagnostics } from "./diagnostics.ts";
import { runQuietly } from "./jobs.ts";
import type { Session } from "./session.ts";

/** Watches each repository that a request has touched, and pushes its changes to views, lenses and diagnostics. */
export function register(session: Session): ServerCapabilities {
  const { connection, buffers, client } = session;
  const watchers = new LRUCache<string, Watcher>({ max: 32, dispose: (watcher) => watcher.close() });
  const diagnostics = new Diagnostics(session);
  let hasWarned = false;
  let queue: Promise<unknown> = Promise.resolve();
  const waiting = new Set<string>();

  const refreshLenses = () => {
    if (client.workspace?.codeLens?.refreshSupport)
      connection.sendRequest("workspace/codeLens/refresh").catch(() => {});
  };
  const refresh = (home: string) => {
    if (waiting.has(home)) return;
    waiting.add(home);
    queue = Promise.allSettled([queue]).then(async () => {
      waiting.delete(home);
      await runQuietly(session, CancellationToken.None, (job) => session.views.refresh(home, job));
      refreshLenses();
      diagnostics.refresh(home);
    });
  };
  const onFailure = (error: Error) => {
    const message = `gitfiles cannot watch for changes (${error.message}), so it will look every second instead.`;
    if (!hasWarned)
      void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    hasWarned = true;
  };

  session.onRepository = ({ home, gitDir, commonDir, refDirs }) => {
    session.homes.add(home);
    const key = `${home}\0${gitDir}\0${refDirs.gitDir}`;
    if (watchers.get(key)) return;
    const onChange = (paths: string[]) => {
      const store = ifSound(() => findRepository(home))?.refs.store;
      for (const path of paths) store?.noteChange(path);
      refresh(home);
    };
    watchers.set(
      key,
      new Watcher(
        { home, gitDir, commonDir, refDirs },
        { onChange, onFailure, matters: (path) => diagnostics.mentions(path) },
      ),
    );
  };
  // The work tree is not watched, but a save is a change to it that lenses should show.
  buffers.onDidSave(refreshLenses);
  // A cached file may be from an earlier server.
  buffers.onDidOpen(({ document }) => {
    const place = document.uri.startsWith("file:") && placeOfUri(document.uri);
    if (place)
      void runQuietly(session, CancellationToken.None, (job) =>
        session.views.current(document.uri, place.address, job),
      );
  });
  return {};
}
