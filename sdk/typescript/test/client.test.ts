import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, MatchdError, ServerError } from "matchd";
import { collect, openMarket, privateMarket, startMatch } from "./market.js";
import { Server } from "./server.js";

test("a stored match gives what solve gives, in pages, explanations and files", async (t) => {
  const client = new Client((await Server.forTest(t)).url + "/");
  const solved = await client.solve(openMarket, { seed: "spring" });
  assert.equal(solved.options?.seed, "spring");

  const { id } = await startMatch(client, openMarket);
  const match = await client.wait(id);
  assert.equal(match.stability?.verdict, "VERDICT_STABLE");
  assert.deepEqual(match.assignments, solved.assignments);
  assert.deepEqual(await client.wait(id, { withAssignments: false }), await client.getMatch(id));
  assert.deepEqual((await collect(client.instances())).map((stored) => stored.id), [match.instanceId]);
  assert.deepEqual((await collect(client.matches(match.instanceId))).map((stored) => stored.id), [id]);
  assert.deepEqual(await collect(client.assignments(id, { pageSize: 5 })), solved.assignments);
  const hospitals = await collect(client.hospitalResults(id, { pageSize: 1 }));
  assert.deepEqual(hospitals.map((result) => result.placed), [3, 3]);

  const explanation = await client.explain(id, "dr é&5", { includeMembers: true });
  assert.deepEqual(explanation.rejections?.map((rejection) => rejection.members?.includes("dr é&5")), [true, true]);

  assert.match(await (await client.export(id)).text(), /^dr é&11,mercy/m);
  assert.match((await client.export(id, { format: "html" })).type, /^text\/html/);
  assert.match(await (await client.export(id, { format: "explanations-csv" })).text(), /^.*explanation/i);
  const marked = await client.export(id, { bom: true });
  assert.deepEqual([...new Uint8Array(await marked.arrayBuffer(), 0, 3)], [0xef, 0xbb, 0xbf]);
});

test("a stored simulation gives what simulate gives", async (t) => {
  const client = new Client((await Server.forTest(t)).url);
  const lottery = {
    doctors: ["ana", "ben", "cho"].map((id) => ({ id, ranking: ["kelp"] })),
    hospitals: [{ id: "kelp", oracle: { ranked: { capacity: 1, acceptUnlisted: true } } }],
  };
  const simulation = await client.simulate(lottery, { draws: 32 }, { seed: "spring" });
  const chances = simulation.doctors?.map((odds) => odds.chances?.[0]?.chance ?? 0);
  assert.equal(chances?.reduce((sum, chance) => sum + chance), 1);

  const stored = await client.upload(lottery);
  const { id } = await client.start({ instanceId: stored.id, options: { seed: "spring" }, simulation: { draws: 32 } });
  assert.equal((await client.wait(id)).simulation?.done, 32);
  assert.deepEqual((await client.getSimulation(id, { pageSize: 2 })).doctors, simulation.doctors);
});

test("an explanation of several pages comes whole", async (t) => {
  const { url } = await Server.forTest(t);
  let pages = 0;
  const countPages = (address: string, request: RequestInit) => {
    if (address.includes("/explanation")) pages++;
    return fetch(address, request);
  };
  const client = new Client(new URL(url), { fetch: countPages });

  // Only bytes bound such a page, so the ids are long.
  const ranking = Array.from({ length: 12_000 }, (_, number) => String(number).padEnd(250, "x"));
  const hospitals = ranking.map((id) => ({ id, oracle: { ranked: { capacity: 0, ranking: ["ana"] } } }));
  const { id } = await startMatch(client, { doctors: [{ id: "ana", ranking }], hospitals });
  await client.wait(id);

  const explanation = await client.explain(id, "ana");
  assert.ok(pages > 1);
  assert.deepEqual(explanation.rejections?.map((rejection) => rejection.hospital), ranking);
  assert.equal(explanation.assignment?.doctor, "ana");
  assert.equal(explanation.nextPageToken, "");
});

test("a refusal has its reason and its problems, and is not retried", async (t) => {
  const server = await Server.forTest(t, { key: "a-key", flags: ["--max-doctors", "5"] });
  const client = new Client(server.url, { token: "a-key\n", onRetry: assert.ifError });

  await assert.rejects(client.solve({ doctors: [{ id: "ana", ranking: ["nowhere"] }] }), (error) => {
    assert.ok(error instanceof MatchdError);
    assert.ok(error instanceof ServerError);
    assert.equal(error.reason, "BAD_INPUT");
    assert.match(error.message, /^POST http.*\/v1\/solve: .*nowhere/s);
    assert.deepEqual([error.findings[0]?.code, error.findings[0]?.arguments?.id], ["UNKNOWN_ID", "nowhere"]);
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

  // The types catch these slips, but plain JavaScript does not.
  assert.throws(() => new Client("http://localhost", "a-key" as never), /such as \{ token \}/);
  await assert.rejects(client.start("spring" as never), /such as \{ instanceId \}/);
  await assert.rejects(client.wait({ id: "spring" } as never), /such as match\.id/);
  await assert.rejects(client.host("spring", "mercy", undefined as never), { name: "HostError" });
  await assert.rejects(client.upload({ hospitals: [{ oracle: new Map() as never }] }), /oracle: must be a plain object/);
});

test("a signal ends a wait, and so does a cancelled match", async (t) => {
  const client = new Client((await Server.forTest(t)).url);
  const { id } = await startMatch(client, privateMarket("ANSWER_CHOOSE"));
  await assert.rejects(client.wait(id, { signal: AbortSignal.timeout(200) }), { name: "TimeoutError" });

  await client.cancel(id);
  await assert.rejects(client.wait(id), { name: "MatchEndedError", message: `match ${id} was cancelled` });
});
