import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, join } from "node:path";
import type { Writable } from "node:stream";
import { isFile } from "../repository/files.ts";
import { ProgressBar } from "./progress.ts";

function pagerCommand(): string | undefined {
  const { GITFILES_PAGER, PAGER, PATH = "" } = process.env;
  const hasLess = () =>
    PATH.split(delimiter).some((folder) => folder && ["less", "less.exe"].some((name) => isFile(join(folder, name))));
  const command = GITFILES_PAGER ?? PAGER ?? (hasLess() ? "less" : "");
  return command === "" || command === "cat" ? undefined : command;
}

/** Standard output, or a pager once there is more than fits on the terminal. */
export class Output {
  /** Set when nobody is reading any more, as after `| head`. That is no error. */
  isClosed = false;
  private stream: Writable = process.stdout;
  private pager: { process: ChildProcess; exited: Promise<unknown> } | undefined;
  /** Text held back while it is not yet known whether it fits. */
  private held: string | undefined;
  private readonly bar = new ProgressBar();

  constructor({ mayPage }: { mayPage: boolean }) {
    if (mayPage && process.stdout.isTTY && pagerCommand()) this.held = "";
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
      this.isClosed = true;
    });
  }

  /** A pager has the terminal to itself. */
  showProgress(title: string, done: number, total: number): void {
    if (!this.pager) this.bar.report(title, done, total);
  }

  async write(data: string | Buffer): Promise<void> {
    this.bar.clear();
    if (this.held === undefined) return this.send(data);
    this.held += data;
    if (this.held.split("\n").length <= (process.stdout.rows || 24)) return;
    const text = this.held;
    this.held = undefined;
    this.startPager();
    return this.send(text);
  }

  async end(): Promise<void> {
    this.bar.clear();
    if (this.held) await this.send(this.held);
    this.held = undefined;
    this.pager?.process.stdin?.end();
    await this.pager?.exited;
  }

  private startPager(): void {
    // The same defaults as git gives less: pass colours on, and leave the text on the screen.
    const env = { LESS: "FRX", ...process.env };
    const pager = spawn(pagerCommand() ?? "", { shell: true, stdio: ["pipe", "inherit", "inherit"], env });
    const close = () => (this.isClosed = true);
    pager.stdin.on("error", close);
    this.pager = { process: pager, exited: once(pager, "exit").then(close, close) };
    this.stream = pager.stdin;
    // Ctrl-C is for the pager, which has the terminal until it exits.
    process.on("SIGINT", () => {});
  }

  private send(data: string | Buffer): Promise<void> {
    return new Promise((resolve) => {
      if (this.isClosed) return resolve();
      this.stream.write(data, (error) => {
        if (error) this.isClosed = true;
        resolve();
      });
    });
  }
}
