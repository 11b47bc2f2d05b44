export const MODE = { tree: 0o040000, file: 0o100644, executable: 0o100755, symlink: 0o120000, gitlink: 0o160000 };

const TYPE_BITS = 0o170000;

/** The mode that git takes a stored one to mean. Old trees hold modes such as 100664. */
export function canonicalMode(mode: number): number {
  const type = mode & TYPE_BITS;
  if (type === 0o100000) return mode & 0o100 ? MODE.executable : MODE.file;
  return type === MODE.symlink || type === MODE.tree ? type : MODE.gitlink;
}

export function typeOfMode(mode: number): "tree" | "blob" | "commit" {
  const canonical = canonicalMode(mode);
  return canonical === MODE.tree ? "tree" : canonical === MODE.gitlink ? "commit" : "blob";
}

export function modeDigits(mode: number): string {
  return mode.toString(8).padStart(6, "0");
}

const MODE_NAMES = new Map([
  [MODE.tree, "folder"],
  [MODE.file, "file"],
  [MODE.executable, "executable file"],
  [MODE.symlink, "symbolic link"],
  [MODE.gitlink, "submodule"],
]);

export function asMode(mode: number): string {
  return `${modeDigits(mode)} (${mode === 0 ? "none" : MODE_NAMES.get(canonicalMode(mode))})`;
}
