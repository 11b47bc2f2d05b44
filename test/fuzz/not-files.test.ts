import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { withEveryFeature } from "../../fixtures/every-feature.ts";
import { recorded } from "../../fixtures/newer-git.ts";
import { tempDir } from "../../fixtures/repo.ts";
import { fileUri } from "../lsp/client.ts";
import { bounded, startCapped, told } from "./capped.ts";
import { filesByKind } from "./seeds.ts";
import { isVital, planTour } from "./tour.ts";

/** Root can read anything, so the server gives that up once it has started. */
function flagsToLeaveRoot(dir: string): string[] {
  if (process.getuid?.() !== 0) return [];
  const script = join(tempDir(), "nobody.cjs");
  writeFileSync(script, "setImmediate(() => process.setuid(65534));");
  for (let folder = dir; basename(folder).match(/^(t|gitfiles-test)-|^sha/); folder = dirname(folder))
    chmodSync(folder, 0o755);
  return ["--require", script];
}

const STAND_INS = [
  { make: (path) => execFileSync("mkfifo", [path]), cause: /not a regular file|not a file of git's/ },
  { make: (path) => writeFileSync(path, "x", { mode: 0 }), cause: /permission denied/ },
  { make: (path) => symlinkSync(path, path), cause: /no such file|symbolic links/ },
  { make: (path) => mkdirSync(path), cause: /^\/\/ \S+\/: |folder/ },
];

test.skipIf(process.platform === "win32").each([
  { name: "files", dir: () => withEveryFeature().dir, only: /^(?!hooks)/ },
  { name: "reftables", dir: () => join(recorded("reftable").dir, "sha1"), only: /^reftable/ },
])("a FIFO, an unreadable file, a circular link or a folder may stand for any file ($name)", async (seed) => {
  const dir = seed.dir();
  const client = await startCapped({ dir }, flagsToLeaveRoot(dir));
  const tour = await planTour(client, dir);
  const aside = join(tempDir(), "aside");
  let choice = 0;
  for (const [kind, [path]] of filesByKind(join(dir, ".git"), seed.only)) {
    renameSync(path, aside);
    for (const { make, cause } of STAND_INS) {
      make(path);
      await bounded(client, async () => {
        const answer = await told(client.view({ target: fileUri(path) }));
        expect(answer).toContain(basename(path));
        if (!isVital(kind)) expect(answer).toMatch(cause);
        await client.request("gitfiles/fileKind", { uri: fileUri(path) });
        await client.links(fileUri(path));
        await tour(choice++, kind);
      }).catch((error) => expect.soft(error.message, `${kind} ${cause}`).toBeUndefined());
      rmSync(path, { recursive: true });
    }
    renameSync(aside, path);
  }
});
