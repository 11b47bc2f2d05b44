import type { Job } from "../repository/job.ts";
import { escaped } from "../views/escape.ts";
import { textOf } from "../views/lines.ts";
import { staleLockOn } from "../views/locks.ts";
import type { Line, LineProblem } from "../views/view.ts";
import { type Document, documentAt } from "./documents.ts";
import { runQuietly } from "./jobs.ts";
import { CancellationTokenSource, type Diagnostic, DiagnosticSeverity } from "./library.ts";
import type { Session } from "./session.ts";

const MOST_DIAGNOSTICS = 100;
/** Typing, or a burst of changes, is waited out. */
const DELAY_MS = 100;

type Found = { number: number; line: Line; problem: LineProblem };

/** Publishes the problems of the open views and text files of git's. Any other file gets none, not even an empty list. */
export class Diagnostics {
  private readonly checks = new Map<string, CancellationTokenSource>();
  private readonly published = new Map<string, LineProblem[]>();
  /** The repository of each buffer that may have problems. */
  private readonly homes = new Map<string, string | undefined>();

  constructor(private readonly session: Session) {
    const { buffers } = session;
    buffers.onDidOpen(({ document }) => this.schedule(document.uri));
    buffers.onDidChangeContent(({ document }) => this.homes.has(document.uri) && this.schedule(document.uri));
    buffers.onDidClose(({ document: { uri } }) => {
      this.checks.get(uri)?.cancel();
      this.checks.delete(uri);
      this.homes.delete(uri);
      this.publish(uri, []);
    });
  }

  refresh(home: string): void {
    for (const [uri, own] of this.homes) if (own === home) this.schedule(uri);
  }

  /** Whether a lock file has been reported, so that its removal is news. */
  mentions(path: string): boolean {
    return [...this.published.values()].some((problems) => problems.some(({ lock }) => lock === path));
  }

  private schedule(uri: string): void {
    this.checks.get(uri)?.cancel();
    const source = new CancellationTokenSource();
    this.checks.set(uri, source);
    const check = async (job: Job) => {
      const document = await documentAt(this.session, uri, job);
      if (source.token.isCancellationRequested || !(document?.page?.view.intro || document?.isGitText)) return;
      this.homes.set(uri, document.repository?.home);
      const found = await problemsIn(document, job);
      if (!source.token.isCancellationRequested) this.publish(uri, found);
    };
    const start = () => {
      // The only failure left is being cancelled by a later check.
      if (!source.token.isCancellationRequested) runQuietly(this.session, source.token, check).catch(() => {});
    };
    setTimeout(start, DELAY_MS).unref();
  }

  private publish(uri: string, found: Found[]): void {
    if (found.length === 0 && !this.published.delete(uri)) return;
    if (found.length > 0)
      this.published.set(
        uri,
        found.map(({ problem }) => problem),
      );
    void this.session.connection.sendDiagnostics({ uri, diagnostics: found.map(diagnosticOf) });
  }
}

async function problemsIn(document: Document, job: Job): Promise<Found[]> {
  const found: Found[] = [];
  const file = document.page?.view.source ?? document.path;
  const lock = file && staleLockOn(file);
  if (lock) found.push({ number: 0, line: document.line(0), problem: lock });
  for (let number = 0; number < document.lineCount && found.length < MOST_DIAGNOSTICS; number++) {
    const line = document.line(number);
    const { problem } = line;
    if (problem) found.push({ number, line, problem });
    if (job.isDue) await job.pause();
  }
  return found;
}

function diagnosticOf({ number, line, problem }: Found): Diagnostic {
  return {
    range: { start: { line: number, character: 0 }, end: { line: number, character: textOf(line).length } },
    severity: problem.severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    source: "gitfiles",
    message: escaped(problem.message),
  };
}
