import type { SingleBar } from "cli-progress";
import { escaped } from "../views/escape.ts";

const SHOW_AFTER_MS = 500;

/** A bar on standard error, if that is a terminal, for work that has printed nothing for a while. */
export class ProgressBar {
  private showAt = performance.now() + SHOW_AFTER_MS;
  private library: typeof import("cli-progress") | undefined;
  private bar: SingleBar | undefined;

  report(title: string, done: number, total: number): void {
    if (performance.now() < this.showAt || !process.stderr.isTTY || process.env.TERM === "dumb") return;
    if (!this.library) {
      void import("cli-progress").then((library) => (this.library = library));
      return;
    }
    const percent = total > 0 ? Math.floor((100 * done) / total) : 0;
    const payload = { title: escaped(title) };
    if (!this.bar) {
      // With `linewrap` the library cuts a long line itself, and so changes no mode of the terminal.
      const options = { format: "{title} [{bar}] {percentage}%", barsize: 30, clearOnComplete: true, linewrap: true };
      this.bar = new this.library.SingleBar(options, this.library.Presets.legacy);
      this.bar.start(100, percent, payload);
      process.once("SIGINT", this.interrupt);
    }
    this.bar.update(percent, payload);
  }

  /** Call before anything else is written. */
  clear(): void {
    this.showAt = performance.now() + SHOW_AFTER_MS;
    if (!this.bar) return;
    this.bar.stop();
    this.bar = undefined;
    process.off("SIGINT", this.interrupt);
  }

  /** The signal is raised again, so that the shell sees what ended the command. */
  private readonly interrupt = () => {
    this.clear();
    process.kill(process.pid, "SIGINT");
  };
}
