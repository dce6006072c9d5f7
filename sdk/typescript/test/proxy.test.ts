// The cases that every package shares, through nginx.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { Client } from "matchd";
import { Server } from "./server.js";

interface Case {
  name: string;
  refusedWith?: string;
  waitsSeconds?: number;
}

const cases = process.env.MATCHD_TEST_CASES ?? "";
const market = { doctors: [{ id: "ana", ranking: ["city"] }], hospitals: [{ id: "city", oracle: { ranked: { capacity: 1 } } }] };

for (const { name, refusedWith, waitsSeconds = 0 } of JSON.parse(readFileSync(join(cases, "proxy.json"), "utf8")) as Case[]) {
  test(`a proxy answers: ${name}`, async (t) => {
    const server = await Server.forTest(t);
    const folder = mkdtempSync(join(tmpdir(), "matchd-proxy-"));
    const proxy = spawn(join(cases, "proxy"), [name, server.url, folder], { stdio: ["pipe", "pipe", "inherit"] });
    t.after(async () => {
      proxy.stdin.end();
      await once(proxy, "exit");
      rmSync(folder, { recursive: true });
    });
    const [url] = (await once(createInterface(proxy.stdout), "line")) as [string];

    let retriedAt: number | undefined;
    const onRetry = () => {
      retriedAt = performance.now();
      rmSync(join(folder, "fault"));
    };
    const uploading = new Client(url, { onRetry }).upload({ ...market, id: "i" });
    if (refusedWith) {
      await assert.rejects(uploading, { name: "ServerError", message: new RegExp(refusedWith) });
      assert.equal(retriedAt, undefined);
    } else {
      await uploading;
      assert.ok(retriedAt !== undefined && performance.now() - retriedAt >= 1000 * waitsSeconds);
    }
    const stored = [];
    for await (const instance of new Client(server.url).instances()) stored.push(instance.id);
    assert.deepEqual(stored, refusedWith ? [] : ["i"]);
  });
}

test("a large market goes in parts, and its applicants can be listed", async (t) => {
  const client = new Client((await Server.forTest(t, { flags: ["--max-request-bytes", "2500000"] })).url);
  const doctors = Array.from({ length: 20_000 }, (_, number) => ({ id: `d${number}`, name: "é".repeat(100), ranking: ["mercy"] }));
  const large = { title: "Large", doctors, hospitals: [{ id: "mercy", oracle: { callback: {} } }] };
  await assert.rejects(client.solve(large), { message: /--max-request-bytes/ });

  const match = await client.start({ instanceId: (await client.upload(large)).id });
  const applicants = [];
  for await (const applicant of client.applicants(match.id, "mercy", { pageSize: 3000 })) applicants.push(applicant);
  assert.deepEqual(applicants, doctors.map(({ id, name }) => ({ id, name })));
});
