// Windows cannot be run here, so the path and URI code is given Windows's rules.
import { afterAll, expect, test, vi } from "vitest";

vi.mock("node:path", async (original) => (await original()).win32);

const { platform } = process;
Object.defineProperty(process, "platform", { value: "win32" });
afterAll(() => Object.defineProperty(process, "platform", { value: platform }));

const { pathOfUri, uriOfPath } = await import("../server/repository/uris.ts");
const { pathWithin } = await import("../server/repository/discovery.ts");
const { formatOfPlace, idOfLoosePath, nameInGitFolder } = await import("../server/repository/git-file.ts");
const { addressOf, addressPath, placeOfViewUri, viewUri } = await import("../server/views/address.ts");

const repository = { gitDir: "C:\\My Work\\.git\\worktrees\\w", commonDir: "C:\\My Work\\.git" };

test.each([
  "file:///c%3A/My%20Work/.git/index",
  "file:///C:/My%20Work/.git/index",
  "file:///C%3a/MY WORK/.GIT/index",
  "FILE:///c:/My%20Work/.git/index",
])("%s is the index of one repository", (uri) => {
  expect(nameInGitFolder(repository, pathOfUri(uri))).toBe("index");
});

test("a path survives its URI, on a drive and on a share", () => {
  expect(uriOfPath("C:\\a b\\é#1")).toBe("file:///c%3A/a%20b/%C3%A9%231");
  expect(pathOfUri(uriOfPath("C:\\a b\\é#1"))).toBe("c:\\a b\\é#1");
  expect(pathOfUri(uriOfPath("\\\\host\\share\\x"))).toBe("\\\\host\\share\\x");
});

test("names in a git folder have slashes, and another drive or a longer name is outside", () => {
  const loose = `c:\\my work\\.git\\objects\\ab\\${"c".repeat(38)}`;
  expect(formatOfPlace(nameInGitFolder(repository, loose))).toBe("loose");
  expect(idOfLoosePath(loose)).toBe(`ab${"c".repeat(38)}`);
  expect(nameInGitFolder(repository, "C:\\My Work\\.git\\worktrees\\w\\logs\\HEAD")).toBe("logs/HEAD");
  for (const outside of ["D:\\My Work\\x", "C:\\My Work 2\\x", "C:\\My Work\\..\\x"])
    expect(pathWithin("C:\\My Work", outside)).toBeUndefined();
});

test("a view's URI keeps a path whole, and a cached file has a name that Windows allows", () => {
  const address = addressOf("file", "C:\\My Work", { subject: "C:\\My Work\\.git\\index" });
  expect(placeOfViewUri(viewUri({ address }))).toEqual({ address });
  for (const name of ["CON", "nul.txt", "a:b", "..\\..\\x", "..", "dot.", "a?*<>|"])
    expect(addressPath(address, name).split("/").at(-1)).toMatch(/^(?!(con|nul)(\.|$))[\w.-]*[\w-]$/i);
});
