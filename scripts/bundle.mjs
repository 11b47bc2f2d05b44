import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const BUNDLE = join(ROOT, "dist", "gitfiles.cjs");
/** Graphviz is larger than all the rest, and is loaded only to draw a graph. */
export const LAYOUT = join(ROOT, "dist", "layout.cjs");
export const LICENSES = join(ROOT, "dist", "THIRD-PARTY-LICENSES.txt");

/** For the packages that come without a licence file. */
const NOTICES = new Map([["@viz-js/viz", join(ROOT, "scripts", "licenses", "viz.txt")]]);

/** Bundles the server and its libraries into one executable file, with the layout library and the licences beside it. */
export async function buildBundle() {
  const { code, licenses } = await bundle("server/main.ts", basename(BUNDLE), {
    banner: { js: "#!/usr/bin/env node" },
  });
  const layout = await bundle("server/views/graph/layout-worker.ts", basename(LAYOUT), {
    // Graphviz is held in a string, which escapes would make much longer. Its own URL is of no use to it.
    charset: "utf8",
    lineLimit: 0,
    define: { "import.meta.url": '""' },
  });
  replaceFile(LICENSES, joinLicenses(licenses, layout.licenses), 0o644);
  replaceFile(LAYOUT, layout.code, 0o644);
  replaceFile(BUNDLE, code, 0o755);
}

/**
 * A module and all that it imports as one CommonJS text, and the licences of the libraries in it.
 * @param {string} entry relative to the root
 * @param {string} name of the file that the text is for
 * @param {import("esbuild").BuildOptions} options
 */
export async function bundle(entry, name, options) {
  // Imported late: in a fresh clone this module is loaded before esbuild is installed.
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20.15",
    mainFields: ["module", "main"],
    // Half the text to parse at each start. Names stay, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
    ...options,
  });
  return { code: outputFiles[0].text, licenses: licenseText(name, Object.keys(metafile.inputs)) };
}

/**
 * Writes by rename, so that a command started during a build never sees half a file.
 * @param {string} path
 * @param {string | Uint8Array} content
 * @param {number} mode
 */
export function replaceFile(path, content, mode) {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, content, { mode });
  renameSync(temporary, path);
}

/** @param {string[]} texts of the licences of several bundles */
export function joinLicenses(...texts) {
  return texts.join(`\n${"=".repeat(80)}\n\n`);
}

/**
 * @param {string} name of the bundle
 * @param {string[]} inputs the bundled files, relative to the root
 */
function licenseText(name, inputs) {
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const sections = [...folders].sort().map((folder) => packageLicense(join(ROOT, folder)));
  return [`${name} contains these libraries.\n`, ...sections].join(`\n${"-".repeat(80)}\n\n`);
}

/** @param {string} folder */
function packageLicense(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const own = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice|thirdpartynotices)/i.test(file));
  const notice = NOTICES.get(name);
  const files = notice ? [notice] : own.map((file) => join(folder, file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file to ship with it.`);
  const texts = files.sort().map((file) => readFileSync(file, "utf8").trim());
  return `${name} ${version} (${license})\n\n${texts.join("\n\n")}\n`;
}
