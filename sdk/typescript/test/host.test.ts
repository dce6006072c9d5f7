import assert from "node:assert/strict";
import { test } from "node:test";
import { Client } from "matchd";
import { collect, mercy, openMarket, privateMarket, startMatch } from "./market.js";
import { Server } from "./server.js";

test("a hospital gets what uploading would give it, by each kind of answer and with its own token", async (t) => {
  const { url } = await Server.forTest(t, { key: "a-key" });
  const operator = new Client(url, { token: "a-key" });
  const { assignments } = await operator.solve(openMarket);

  for (const [market, preferences] of [
    [privateMarket("ANSWER_CHOOSE"), mercy.choose],
    [privateMarket("ANSWER_VERIFY", "ANSWER_COMPARE"), { verify: mercy.verify, compare: mercy.compare }],
    [privateMarket("ANSWER_VALUE"), { value: (doctors: string[]) => mercy.value(doctors) ?? -Infinity }],
    [privateMarket("ANSWER_VALUE"), { value: (doctors: string[]) => Promise.resolve(mercy.value(doctors)) }],
  ] as const) {
    const { id, hostTokens } = await startMatch(operator, market);
    await new Client(url, { token: hostTokens?.mercy }).host(id, "mercy", preferences);
    assert.deepEqual((await operator.wait(id)).assignments, assignments);
  }
});

test("a slip stops the host, and the match waits for a mended one", async (t) => {
  const client = new Client((await Server.forTest(t)).url, { onRetry: assert.ifError });
  const { id } = await startMatch(client, privateMarket("ANSWER_CHOOSE"));

  await assert.rejects(client.host(id, "mercy", () => Promise.reject(new Error("no scores"))), /no scores/);
  await assert.rejects(client.host(id, "mercy", () => ["eve"]), { name: "HostError", message: /^hospital "mercy": choose returned eve/ });
  await assert.rejects(client.host(id, "mercy", (doctors) => [...doctors, ...doctors]), /returned dr .* twice/);
  await assert.rejects(client.host(id, "mercy", { verify: mercy.verify }), /asked to choose, and has no such function/);
  // @ts-expect-error The types catch a forgotten return, but plain JavaScript does not.
  await assert.rejects(client.host(id, "mercy", () => undefined), /choose returned undefined/);

  await client.host(id, "mercy", (doctors) => new Set(mercy.choose(doctors.splice(0))));
  const journal = await collect(client.journal(id, { pageSize: 1 }));
  assert.ok(journal.length > 1, "the journal has several pages");
  assert.ok(journal.every((entry) => entry.answer?.chosen));
  assert.equal((await client.wait(id)).stability?.verdict, "VERDICT_STABLE");
});

test("a comparison that is not a number is not taken for an answer", async (t) => {
  const client = new Client((await Server.forTest(t)).url);
  const { id } = await startMatch(client, privateMarket("ANSWER_VERIFY", "ANSWER_COMPARE"));
  await assert.rejects(client.host(id, "mercy", { ...mercy, compare: () => NaN }), /compare returned NaN/);
});

test("a host returns if the match is cancelled while it thinks", async (t) => {
  const client = new Client((await Server.forTest(t)).url);
  const { id } = await startMatch(client, privateMarket("ANSWER_CHOOSE"));
  await client.host(id, "mercy", async (doctors) => {
    await client.cancel(id);
    return mercy.choose(doctors);
  });
  await assert.rejects(client.wait(id), { name: "MatchEndedError" });
});
