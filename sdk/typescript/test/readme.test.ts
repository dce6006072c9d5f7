import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import { test } from "node:test";
import { promisify } from "node:util";
import { Server } from "./server.js";

test("the README's examples run in order, and print what their comments say", async (t) => {
  const { url } = await Server.forTest(t);
  const readme = await readFile("node_modules/matchd/README.md", "utf8");
  const examples = Array.from(readme.matchAll(/```js\n(.*?)```/gs), ([, code = ""]) => code);
  assert.equal(examples.length, 4);

  for (const example of examples) {
    await writeFile("example.mjs", example.replaceAll("http://localhost:8080", url));
    const { stdout } = await promisify(execFile)(process.execPath, ["example.mjs"], { timeout: 60_000 });
    const promised = Array.from(example.matchAll(/console\.log.* \/\/ (.*\n)/g), ([, line]) => line);
    assert.equal(stdout, promised.join(""));
  }
  assert.equal((await readFile("result.xlsx", "latin1")).slice(0, 2), "PK"); // as every workbook begins
});
