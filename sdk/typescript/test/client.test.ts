import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, MatchdError } from "matchd";
import { collect, openMarket, privateMarket, startMatch } from "./market.js";
import { Server } from "./server.js";

test("a stored match gives what solve gives, in pages, explanations and files", async (t) => {
  const client = new Client((await Server.forTest(t)).url + "/");
  const solved = await client.solve(openMarket, { seed: "spring" });
  assert.equal(solved.options?.seed, "spring");

  const { id } = await startMatch(client, openMarket);
  assert.equal((await client.wait(id)).stability?.verdict, "VERDICT_STABLE");
  assert.deepEqual(await collect(client.assignments(id, { pageSize: 5 })), solved.assignments);
  const hospitals = await collect(client.hospitalResults(id, { pageSize: 1 }));
  assert.deepEqual(hospitals.map((result) => result.placed), [3, 3]);

  const explanation = await client.explain(id, "dr é&5", { includeMembers: true });
  assert.deepEqual(explanation.rejections?.map((rejection) => rejection.members?.includes("dr é&5")), [true, true]);

  assert.match(await (await client.export(id)).text(), /^dr é&11,mercy/m);
  assert.match((await client.export(id, { format: "html" })).type, /^text\/html/);
  const marked = await client.export(id, { bom: true });
  assert.deepEqual([...new Uint8Array(await marked.arrayBuffer(), 0, 3)], [0xef, 0xbb, 0xbf]);
});

test("a refusal has its reason and its problems, and is not retried", async (t) => {
  const server = await Server.forTest(t, { key: "a-key", flags: ["--max-doctors", "5"] });
  const client = new Client(server.url, { token: "a-key\n", onRetry: assert.ifError });

  await assert.rejects(client.solve({ doctors: [{ id: "ana", ranking: ["nowhere"] }] }), (error) => {
    assert.ok(error instanceof MatchdError);
    assert.equal(error.reason, "BAD_INPUT");
    assert.match(error.message, /^POST http.*\/v1\/solve: .*nowhere/s);
    return error.problems.some((problem) => problem.field?.includes("doctors[0].ranking"));
  });
  await assert.rejects(client.solve(openMarket), { reason: "LIMIT", httpStatus: 429 });
  await assert.rejects(client.wait("absent"), { reason: "NOT_FOUND", httpStatus: 404 });
  await assert.rejects(new Client(server.url).wait("absent"), { reason: "UNAUTHENTICATED" });
});

test("what cannot be sent is refused before any call", async () => {
  assert.throws(() => new Client("localhost:8080"), /url: must be like/);
  assert.throws(() => new Client("http://localhost", { token: "two\nlines" }), /token: must be one line/);

  const client = new Client("http://localhost", { fetch: () => assert.fail("a call was made"), onRetry: assert.ifError });
  await assert.rejects(client.wait(".."), /the id cannot be "\.\."/);
  await assert.rejects(client.upload({ sharedCaps: [{ capacity: NaN }] }), /capacity: must be a finite number/);
  await assert.rejects(client.solve(openMarket, {}, { signal: AbortSignal.abort() }), { name: "AbortError" });
});

test("a signal ends a wait, and so does a cancelled match", async (t) => {
  const client = new Client((await Server.forTest(t)).url);
  const { id } = await startMatch(client, privateMarket("ANSWER_CHOOSE"));
  await assert.rejects(client.wait(id, { signal: AbortSignal.timeout(200) }), { name: "TimeoutError" });

  await client.cancel(id);
  await assert.rejects(client.wait(id), { name: "EndedError", message: `match ${id} was cancelled` });
});
