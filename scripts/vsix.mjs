import { copyFileSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { BUNDLE, bundle, joinLicenses, LAYOUT, LICENSES, ROOT, replaceFile } from "./bundle.mjs";

export const VSIX = join(ROOT, "dist", "gitfiles.vsix");
const CLIENT = join(ROOT, "clients", "vscode");

/** Packs the VS Code client with the server's bundle, which must be built. It takes the npm package's version. */
export async function buildVsix() {
  // Imported late: in a fresh clone this module is loaded before vsce is installed.
  const { createVSIX } = await import("@vscode/vsce");
  const [{ version }, manifest] = [ROOT, CLIENT].map((folder) =>
    JSON.parse(readFileSync(join(folder, "package.json"), "utf8")),
  );
  const { code, licenses } = await bundle("clients/vscode/src/extension.ts", manifest.main, { external: ["vscode"] });
  const stage = mkdtempSync(join(tmpdir(), "gitfiles-vsix-"));
  try {
    writeFileSync(join(stage, "package.json"), JSON.stringify({ ...manifest, version }, null, 2));
    writeFileSync(join(stage, manifest.main), code);
    writeFileSync(join(stage, basename(LICENSES)), joinLicenses(readFileSync(LICENSES, "utf8"), licenses));
    for (const file of [BUNDLE, LAYOUT]) copyFileSync(file, join(stage, basename(file)));
    cpSync(join(CLIENT, "media"), join(stage, "media"), { recursive: true });
    copyFileSync(join(CLIENT, "README.md"), join(stage, "README.md"));
    copyFileSync(join(ROOT, "LICENSE"), join(stage, "LICENSE.txt"));
    const packagePath = join(stage, basename(VSIX));
    await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true });
    replaceFile(VSIX, readFileSync(packagePath), 0o644);
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
