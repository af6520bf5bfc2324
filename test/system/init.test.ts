import { execFileSync } from "node:child_process";
import { chmodSync, lstatSync, readdirSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { project, ROOT } from "./project.js";

const FILES = [
  ".gitignore",
  "README.md",
  "data/.gitignore",
  "src/database.ts",
  "src/errors.ts",
  "src/main.ts",
  "src/migrations.ts",
  "src/routers/auth.ts",
  "src/routers/items.ts",
  "src/sessions.ts",
  "src/settings.ts",
  "test/auth.test.ts",
  "test/items.test.ts",
  "test/setup.ts",
  "tsconfig.json",
];
const tested = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).devDependencies;

/** Each file's text, each link's target and each folder, by its path. */
function contentsOf(folder, prefix = "") {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => name !== "node_modules");
  const described = entries.map((entry) => {
    const [path, name] = [join(folder, entry.name), prefix + entry.name];
    if (entry.isDirectory()) return { [`${name}/`]: "", ...contentsOf(path, `${name}/`) };
    return { [name]: entry.isSymbolicLink() ? `-> ${readlinkSync(path)}` : readFileSync(path, "utf8") };
  });
  return Object.assign({}, ...described);
}

async function init(user) {
  const result = await user.typewell("init").ended;
  return { ...result, files: contentsOf(user.folder) };
}

describe("files", () => {
  test("it writes the starter, and says what it wrote and what to run", async () => {
    const { status, stdout, files } = await init(project({ "package.json": '{"dependencies":{"typewell":"1"}}' }));
    expect(status).toBe(0);
    const written = Object.keys(files).filter((name) => !/\/$|^package.json$/.test(name));
    expect(written.sort()).toEqual(FILES);
    for (const name of FILES) {
      expect(files[name]).toBe(readFileSync(join(ROOT, "starter", name.replace(".git", "git")), "utf8"));
      expect(stdout).toContain(`\n  ${name}\n`);
    }
    expect(stdout).toMatch(/scripts: dev, start, test, client\n.*Next:\n {2}npm install\n/s);
    expect(stdout).not.toMatch(/Kept|does not list/);
  });

  test("a second run changes nothing", async () => {
    const user = project({});
    const [first, second] = [await init(user), await init(user)];
    expect([second.status, second.files]).toEqual([0, first.files]);
    expect(second.stdout).not.toMatch(/Wrote|Added|own scripts/);
  });

  test("it keeps files and symbolic links, and names them", async () => {
    const user = project({ "README.md": "Mine", ".env": "A=1", "notes.txt": "Notes" });
    symlinkSync("notes.txt", join(user.folder, "tsconfig.json"));
    symlinkSync("nowhere", join(user.folder, ".gitignore"));
    const { "package.json": _, ...before } = contentsOf(user.folder);
    const { status, stdout, files } = await init(user);
    expect([status, files.nowhere]).toEqual([0, undefined]);
    expect(files).toMatchObject(before);
    expect(stdout).toContain("already there:\n  .gitignore\n  README.md\n  tsconfig.json\n");
  });

  test("git ignores the database, even where the user's .gitignore does not name it", async () => {
    const user = project({ ".gitignore": "dist\n" });
    await init(user);
    const git = (...args) => execFileSync("git", args, { cwd: user.folder, encoding: "utf8", stdio: "pipe" });
    git("init");
    expect(git("check-ignore", "data/app.sqlite")).toBe("data/app.sqlite\n");
  });
});

describe("package.json", () => {
  const merged = async (fields) => {
    const { files, stdout } = await init(project({ "package.json": JSON.stringify(fields) }));
    return { stdout, fields: JSON.parse(files["package.json"]) };
  };

  test("it gains every package that the starter imports, at the version that the starter is tested with", async () => {
    const { files, stdout } = await init(project({}));
    const { dependencies, devDependencies } = JSON.parse(files["package.json"]);
    const added = { ...dependencies, ...devDependencies };
    const imports = [
      ...Object.values(files)
        .join("\n")
        .matchAll(/^(?:import .*|}) from "(?!\.|node:|typewell)(.*)"/gm),
    ];
    const needed = new Set([...imports.map(([, name]) => name), "typescript", "@types/node"]);
    expect(added).toStrictEqual(Object.fromEntries([...needed].map((name) => [name, tested[name]])));
    expect(stdout).toContain("does not list typewell");
  });

  test("the user's fields, scripts and versions stay, and so does the way that typewell is installed", async () => {
    const own = {
      name: "shop",
      type: "commonjs",
      scripts: { test: "jest", lint: "eslint" },
      devDependencies: { typewell: "file:../typewell.tgz", kysely: "0.27.0" },
      dependencies: { typescript: "5.9" },
    };
    const { fields, stdout } = await merged(own);
    expect(fields).toMatchObject(own);
    expect(Object.keys(fields)).toEqual(Object.keys(own));
    expect(Object.keys(fields.dependencies)).toEqual(["typescript", "libsql"]);
    expect(Object.keys(fields.devDependencies)).toEqual(["typewell", "kysely", "@types/node", "vitest"]);
    expect(stdout).toContain("Kept your own scripts:\n  test (the starter's is: vitest run)\n");
  });

  test("the test script of npm init is replaced", async () => {
    const { fields } = await merged({ scripts: { test: 'echo "Error: no test specified" && exit 1' } });
    expect(fields.scripts.test).toBe("vitest run");
  });

  test.each([
    ["tabs", '{\n\t"name": "é"\n}\n', /^\{\n\t"name": "é",\n\t"scripts": \{\n\t\t"dev".*\}\n$/s],
    ["four spaces and no last line end", '{\n    "a": 1\n}', /^\{\n {4}"a": 1,\n.*\}$/s],
    ["a byte-order mark and CRLF", '\uFEFF{\r\n  "a": 1\r\n}\r\n', /^\uFEFF\{\r\n( +[^\r\n]+\r\n)+\}\r\n$/],
  ])("it keeps %s", async (_, text, expected) => {
    expect((await init(project({ "package.json": text }))).files["package.json"]).toMatch(expected);
  });

  test("a symbolic link to it stays a link, and it keeps its mode", async () => {
    const user = project({ "real.json": "{}" });
    rmSync(join(user.folder, "package.json"));
    symlinkSync("real.json", join(user.folder, "package.json"));
    chmodSync(join(user.folder, "real.json"), 0o600);
    const { files } = await init(user);
    expect(files).toMatchObject({ "package.json": "-> real.json", "real.json": expect.stringContaining("kysely") });
    expect(lstatSync(join(user.folder, "real.json")).mode & 0o777).toBe(0o600);
  });
});

describe("a failure names its cause, and leaves the folder as it was", () => {
  async function expectFailure(user, message, start = () => user.typewell("init")) {
    const before = contentsOf(user.folder);
    expect(await start().ended).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
    expect(contentsOf(user.folder)).toEqual(before);
  }

  test.each([
    [/^package.json is not valid JSON/, { "package.json": '{"a": 1,}' }],
    [/^package.json is not a JSON object/, { "package.json": "[]" }],
    [/^package.json has a "scripts" that is not an object/, { "package.json": '{"scripts": "x"}' }],
    [/^package.json is not saved as UTF-8/, { "package.json": Buffer.from('{"author": "é"}', "latin1") }],
    [/^test\/auth.test.ts cannot be written .* Move the file/, { test: "A file, not a folder" }],
  ])("%s", (message, files) => expectFailure(project(files), message));

  test("no package.json", async () => {
    const user = project({});
    rmSync(join(user.folder, "package.json"));
    await expectFailure(user, /^There is no package.json in .* npm init -y/);
  });

  test("a write that is cut short", async () => {
    const user = project({ "package.json": JSON.stringify({ description: "x".repeat(50_000) }) });
    const limited = () => user.shell('ulimit -f 20; exec "$@"', "init");
    await expectFailure(user, /^package.json cannot be written \(EFBIG\), so nothing was changed/, limited);
  });

  // Permissions do not stop root.
  test.runIf(process.getuid() !== 0)("a read-only package.json", async () => {
    const user = project({});
    chmodSync(join(user.folder, "package.json"), 0o444);
    await expectFailure(user, /^package.json cannot be written \(EACCES\).* permissions/);
  });
});

test("it accepts no target, and its help names none", async () => {
  const user = project({});
  expect(await user.typewell("init shop").ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("current folder"),
  });
  expect((await user.typewell("init --help").ended).stdout).toMatch(/^Usage: typewell init\n\nWrite a starter.*\n$/);
  expect(Object.keys(contentsOf(user.folder))).toEqual(["package.json"]);
});
