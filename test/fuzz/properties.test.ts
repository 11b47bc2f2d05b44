import { createHash } from "node:crypto";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { blobId, craftPack, sha1, sizeBytes } from "../../fixtures/packs.ts";
import { HASHES, tempDir } from "../../fixtures/repo.ts";
import { loosePath, oneCommit, story, withHistory } from "../../fixtures/scenarios.ts";
import { hoverOnWord } from "../lsp/editor.ts";
import { bounded, orRefusal, startCapped } from "./capped.ts";
import { binaryDamage, damaged, textDamage } from "./damage.ts";
import { filesByKind, homeOf, isBinaryKind, SEEDS } from "./seeds.ts";
import { explore, planTour, tourBinaryFile, tourTextFile } from "./tour.ts";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
/** For each binary kind of file in each repository. */
const RUNS = Number(process.env.FUZZ_RUNS ?? 4);
/** `bounded` catches a hang in each run. */
const NO_TIMEOUT = { timeout: 0 };

let properties = 0;

/** A failure is not shrunk, since the server may be dead. Nor does it stop the other properties. */
async function forAnyDamage(client, what: string, damage, numRuns: number, check): Promise<void> {
  const property = fc.asyncProperty(damage, fc.noBias(fc.nat(9999)), (steps, choice) =>
    bounded(client, () => check(steps, choice)),
  );
  const options = { seed: SEED + properties++, numRuns, endOnFailure: true };
  const { failed, counterexample, errorInstance } = await fc.check(property, options);
  const detail = `${errorInstance?.stack} ${JSON.stringify(errorInstance?.actual) ?? ""}`;
  expect.soft(failed, `${what}, FUZZ_SEED=${SEED}, ${JSON.stringify(counterexample)}: ${detail}`).toBe(false);
}

const spare = join(tempDir(), "spare");

/** By renaming, as git does. */
function replace(path: string, bytes: Buffer): void {
  writeFileSync(spare, bytes);
  renameSync(spare, path);
}

async function whileHolding(path: string, bytes: Buffer, check: () => Promise<void>): Promise<void> {
  const sound = readFileSync(path);
  replace(path, bytes);
  await check().finally(() => replace(path, sound));
}

/** If the sound file ends in a checksum, makes the damaged one's right, so that it is not turned away at the door. */
function resealed(bytes: Buffer, sound: Buffer): Buffer {
  for (const hash of HASHES) {
    const size = createHash(hash).digest().length;
    const sumOf = (file: Buffer) => createHash(hash).update(file.subarray(0, -size)).digest();
    if (sumOf(sound).equals(sound.subarray(-size))) return Buffer.concat([bytes.subarray(0, -size), sumOf(bytes)]);
  }
  return bytes;
}

test.each(SEEDS)("any file of a repository may be damaged: $name", NO_TIMEOUT, async ({ gitDirs, only }) => {
  const all = gitDirs();
  expect(all).not.toEqual([]);
  const client = await startCapped({ dir: all[0] });
  let folder = all[0];
  for (const gitDir of all) {
    await client.changeFolders({ removed: [folder], added: [homeOf(gitDir)] });
    folder = homeOf(gitDir);
    const tour = await planTour(client, folder);
    for (const [kind, paths] of filesByKind(gitDir, only)) {
      const isBinary = isBinaryKind(kind);
      const [damage, runs] = isBinary ? [binaryDamage, RUNS] : [textDamage, Math.ceil(RUNS / 3)];
      await forAnyDamage(client, `${kind} of ${gitDir}`, damage, runs, (steps, choice) => {
        const path = paths[choice % paths.length];
        const sound = readFileSync(path);
        const changed = damaged(sound, steps);
        // A bundle has no place in a git folder, so only its first line says that it is one.
        const kept = kind.endsWith(".bundle") ? Buffer.concat([sound.subarray(0, 16), changed.subarray(16)]) : changed;
        const bytes = choice % 5 < 2 ? resealed(kept, sound) : kept;
        return whileHolding(path, bytes, async () => {
          await (isBinary ? tourBinaryFile(client, path, bytes, choice) : tourTextFile(client, path, choice));
          await tour(choice, kind);
        });
      });
    }
  }
});

test.each(HASHES)("an object's content may be damaged before it is compressed: %s", NO_TIMEOUT, async (hash) => {
  const repo = withHistory({ hash });
  const client = await startCapped(repo);
  const tour = await planTour(client, repo.dir);
  for (const [type, revision] of Object.entries({ commit: "HEAD", tree: "HEAD^{tree}", tag: "v1.0" })) {
    const id = repo.git("rev-parse", revision);
    const head = repo.git("rev-parse", "HEAD");
    const sound = repo.gitBytes("cat-file", type, id);
    const withHeader = (content: Buffer) => Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]);
    await forAnyDamage(client, type, fc.oneof(textDamage, binaryDamage), 3 * RUNS, (steps, choice) => {
      const isHeaderSound = choice % 5 > 0;
      const bytes = deflateSync(isHeaderSound ? withHeader(damaged(sound, steps)) : damaged(withHeader(sound), steps));
      return whileHolding(loosePath(repo, id), bytes, async () => {
        await tourBinaryFile(client, loosePath(repo, id), bytes, choice);
        for (const form of ["listing", "bytes"] as const) {
          const view = client.view({ target: id, form });
          await explore(client, await (isHeaderSound ? view : orRefusal(view)), choice);
        }
        for (const word of [id, head]) expect(await hoverOnWord(client, repo, word)).toMatch(/\w/);
        await orRefusal(client.view({ target: `${id}:src/main.c` }));
        await tour(choice, type);
      });
    });
  }
});

test("a delta may be damaged before it is compressed", NO_TIMEOUT, async () => {
  const repo = oneCommit();
  const client = await startCapped(repo);
  const tour = await planTour(client, repo.dir);
  const text = story(1);
  const [base, id] = [blobId(text), blobId(`${text.slice(0, 300)}new${text.slice(300, 400)}`)];
  const instructions = [0xb0, 44, 1, 3, ...Buffer.from("new"), 0x93, 44, 1, 100];
  const sound = Buffer.from([...sizeBytes(text.length), ...sizeBytes(403), ...instructions]);
  await forAnyDamage(client, "delta", binaryDamage, 5 * RUNS, async (steps, choice) => {
    const made = craftPack(tempDir(), [
      { id: base, data: Buffer.from(text) },
      { id, base, data: damaged(sound, steps) },
      { id: sha1("above"), base: id, data: Buffer.from([...sizeBytes(403), 9, 0x90, 9]) },
    ]);
    const pack = join(repo.gitDir, "objects", "pack", "crafted.pack");
    renameSync(made.pack, pack);
    renameSync(made.idx, pack.replace(/pack$/, "idx"));
    await tourBinaryFile(client, pack, readFileSync(pack), choice);
    for (const target of [id.toString("hex"), sha1("above").toString("hex")]) {
      await explore(client, await orRefusal(client.view({ target, form: choice % 2 ? "bytes" : "listing" })), choice);
      expect(await hoverOnWord(client, repo, target)).toMatch(/\w/);
    }
    await tour(choice, "delta");
  });
});
