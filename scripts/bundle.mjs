import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const BUNDLE = join(ROOT, "dist", "gitfiles.cjs");
export const LICENSES = join(ROOT, "dist", "THIRD-PARTY-LICENSES.txt");

/** Bundles the server and its libraries into one executable file, with the libraries' licences beside it. */
export async function buildBundle() {
  // Imported late: in a fresh clone this module is loaded before esbuild is installed.
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["server/main.ts"],
    outfile: BUNDLE,
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20.15",
    mainFields: ["module", "main"],
    banner: { js: "#!/usr/bin/env node" },
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  replaceFile(LICENSES, licenseText(Object.keys(metafile.inputs)), 0o644);
  for (const file of outputFiles) replaceFile(file.path, file.contents, 0o755);
}

/**
 * Writes by rename, so that a command started during a build never sees half a file.
 * @param {string} path
 * @param {string | Uint8Array} content
 * @param {number} mode
 */
function replaceFile(path, content, mode) {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, content, { mode });
  renameSync(temporary, path);
}

/** @param {string[]} inputs the bundled files, relative to the root */
function licenseText(inputs) {
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const sections = [...folders].sort().map((folder) => packageLicense(join(ROOT, folder)));
  return ["gitfiles.cjs contains these libraries.\n", ...sections].join(`\n${"-".repeat(80)}\n\n`);
}

/** @param {string} folder */
function packageLicense(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice|thirdpartynotices)/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file to ship with it.`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), "utf8").trim());
  return `${name} ${version} (${license})\n\n${texts.join("\n\n")}\n`;
}
