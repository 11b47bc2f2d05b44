import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { pathToFileURL } from "node:url";
import { CancellationToken, createMessageConnection, type MessageConnection } from "vscode-jsonrpc/node";
import type { ViewParams, ViewResult } from "../server/protocol.ts";

export const GITFILES = join(__dirname, "..", "gitfiles.cjs");
export const EMPTY_SERVER = join(__dirname, "empty-server.cjs");

/** A language server in a process of its own, as an editor sees it. Memory, CPU and files are read from Linux's /proc. */
export class Server {
  private readonly process: ChildProcessByStdio<Writable, Readable, null>;
  private readonly connection: MessageConnection;
  /** The one buffer that is open. */
  readonly uri = "untitled:notes";

  private constructor(program: string) {
    this.process = spawn(process.execPath, [program, "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
    this.connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection.onRequest(() => null);
    this.connection.listen();
  }

  /** Runs `use` on a new server that has `lines` open in a new buffer, and `repo` as its workspace. */
  static async with<T>(repo: string, lines: string[], use: (server: Server) => Promise<T>, program = GITFILES) {
    const server = new Server(program);
    const capabilities = {
      workspace: { textDocumentContent: {} },
      textDocument: { hover: { contentFormat: ["markdown"] } },
    };
    await server.request("initialize", { processId: null, rootUri: pathToFileURL(repo).href, capabilities });
    await server.notify("initialized", {});
    const textDocument = { uri: server.uri, languageId: "plaintext", version: 1, text: lines.join("\n") };
    await server.notify("textDocument/didOpen", { textDocument });
    try {
      return await use(server);
    } finally {
      server.connection.dispose();
      server.process.kill();
      await once(server.process, "exit");
    }
  }

  request<T>(method: string, params: object, token = CancellationToken.None): Promise<T> {
    return this.connection.sendRequest(method, params, token);
  }

  notify(method: string, params: object): Promise<void> {
    return this.connection.sendNotification(method, params);
  }

  async hover(line: number): Promise<void> {
    const params = { textDocument: { uri: this.uri }, position: { line, character: 3 } };
    if (!(await this.request("textDocument/hover", params))) throw new Error(`No hover on line ${line}`);
  }

  view(params: ViewParams): Promise<ViewResult> {
    return this.request("gitfiles/view", params);
  }

  /** Settles when the server next says that a view has changed. */
  nextRefresh(): Promise<void> {
    return new Promise((resolve) =>
      this.connection.onRequest("workspace/textDocumentContent/refresh", () => resolve()),
    );
  }

  get peakMiB(): number {
    return peakMiBOf(this.process.pid);
  }

  /** In steps of 10 ms. */
  get cpuMs(): number {
    const fields = readFileSync(`/proc/${this.process.pid}/stat`, "utf8").split(") ")[1]?.split(" ") ?? [];
    return (Number(fields[11]) + Number(fields[12])) * 10;
  }

  get openPacks(): number {
    const folder = `/proc/${this.process.pid}/fd`;
    return readdirSync(folder).filter((name) => /\.(pack|idx)$/.test(readlinkSync(join(folder, name)))).length;
  }
}

export function peakMiBOf(pid: number | undefined): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}
