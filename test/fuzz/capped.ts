// A server whose hang or blow-up fails the test.
import { existsSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import type { Client } from "../lsp/client.ts";
import { startEditor } from "../lsp/editor.ts";

export const MiB = 1024 * 1024;
const REQUEST_FAILED = -32803;
const HEAP_CAP = "--max-old-space-size=256";
/** Only a hang takes this long. */
const PATIENCE_MS = 20_000;

export function startCapped(repo: { dir: string }, nodeFlags: string[] = []): Promise<Client> {
  return startEditor(repo, { nodeFlags: [HEAP_CAP, ...nodeFlags], processId: null });
}

/** Runs `ask`, and checks that the server neither hung, nor logged a fault of its own, nor outgrew its memory. */
export async function bounded<T>(client: Client, ask: () => Promise<T>, mostBytes = 450 * MiB): Promise<T> {
  const killer = setTimeout(() => {
    client.stderr += "It hung, and was killed.";
    client.process.kill("SIGKILL");
  }, PATIENCE_MS);
  try {
    const result = await ask();
    expect(client.logs.splice(0).filter((log) => /^\s+at .*:\d+/m.test(log))).toEqual([]);
    // Buffers are outside the heap and its cap. Linux tells the most that a process has held.
    const status = `/proc/${client.process.pid}/status`;
    if (existsSync(status)) {
      const peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"))?.[1]) * 1024;
      expect(peak, "the server's peak of memory").toBeLessThan(mostBytes);
    }
    return result;
  } finally {
    clearTimeout(killer);
    const { exitCode, signalCode } = client.process;
    expect({ stderr: client.stderr, ended: exitCode ?? signalCode }).toEqual({ stderr: "", ended: null });
  }
}

/** Nothing, if the request is refused for a cause that the server names. Any other failure is thrown. */
export function orRefusal<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error) => {
    if (error.code !== REQUEST_FAILED) throw error;
    return undefined;
  });
}

/** What the user is told: a view's text, or why there is none. */
export function told(request: Promise<{ text: string }>): Promise<string> {
  return request.then(
    ({ text }) => text,
    (error) => {
      if (error.code !== REQUEST_FAILED) throw error;
      return error.message;
    },
  );
}
