import {
  type CancellationToken,
  LSPErrorCodes,
  ResponseError,
  type WorkDoneProgressServerReporter,
} from "vscode-languageserver/node";
import { isDataError, NotFoundError } from "../repository/errors.ts";
import { nextTurn } from "../repository/freshness.ts";
import { CancelledError, Job } from "../repository/job.ts";
import { escaped } from "../views/escape.ts";
import { describeError } from "../views/lines.ts";
import type { Session } from "./session.ts";

const PROGRESS_AFTER_MS = 300;
const PROGRESS_EVERY_MS = 100;

export function isExpected(error: unknown): error is Error {
  return error instanceof NotFoundError || isDataError(error);
}

/** Runs a request's work with progress and cancelling. What cannot be shown becomes a `RequestFailed` error. */
export async function runJob<T>(
  session: Session,
  token: CancellationToken,
  work: (job: Job) => T | Promise<T>,
): Promise<T> {
  let reporter: Promise<WorkDoneProgressServerReporter | undefined> | undefined;
  let isStopped = false;
  let nextReport = performance.now() + PROGRESS_AFTER_MS;
  const begin = async (title: string) => {
    const progress = await session.connection.window.createWorkDoneProgress().catch(() => undefined);
    progress?.token.onCancellationRequested(() => (isStopped = true));
    progress?.begin("gitfiles", 0, title, true);
    return progress;
  };
  const job = new Job({
    isCancelled: () => isStopped || token.isCancellationRequested,
    editedText: (path) => session.bufferOf(path)?.getText(),
    onProgress(title, done, total) {
      if (performance.now() < nextReport) return;
      nextReport = performance.now() + PROGRESS_EVERY_MS;
      reporter ??= begin(escaped(title));
      void reporter.then((progress) =>
        progress?.report(total > 0 ? Math.floor((100 * done) / total) : 0, escaped(title)),
      );
    },
  });
  try {
    nextTurn();
    return await work(job);
  } catch (error) {
    if (error instanceof CancelledError) throw new ResponseError(LSPErrorCodes.RequestCancelled, error.message);
    throw isExpected(error) ? new ResponseError(LSPErrorCodes.RequestFailed, escaped(describeError(error))) : error;
  } finally {
    void reporter?.then((progress) => progress?.done());
  }
}

/** For what an editor asks by itself, where an error would be a nuisance: the cause goes to the log. */
export function runQuietly<T>(
  session: Session,
  token: CancellationToken,
  work: (job: Job) => T | Promise<T>,
): Promise<T | null> {
  return runJob(session, token, async (job) => {
    try {
      return await work(job);
    } catch (error) {
      if (!isExpected(error)) throw error;
      session.connection.console.warn(escaped(describeError(error)));
      return null;
    }
  });
}
