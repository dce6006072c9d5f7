import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { test } from "node:test";
import { Client, ConnectionError, ServerError, type ClientOptions, type Match } from "matchd";
import { collect, mercy, openMarket, privateMarket, startMatch } from "./market.js";
import { Server } from "./server.js";

/** A client that emits "retry" with each passing error. */
function observedClient(url: string, options: ClientOptions = {}) {
  const events = new EventEmitter();
  const client = new Client(url, { ...options, onRetry: (error) => events.emit("retry", error) });
  return { client, events };
}

for (const signal of ["SIGKILL", "SIGTERM"] as const) {
  test(`a host and a wait outlive a server that gets ${signal} in the middle`, async (t) => {
    const server = await Server.forTest(t);
    const limits = { connectForMs: 0, retryForMs: 0 }; // neither binds a host or a wait that has reached its server
    const hospital = observedClient(server.url, limits);
    const operator = observedClient(server.url, limits);
    const { id } = await startMatch(operator.client, privateMarket("ANSWER_VERIFY", "ANSWER_COMPARE"));

    // The server stops while the host holds an answer, and starts again once both clients have missed it.
    const asked: string[] = [];
    const verify = async (doctors: string[]) => {
      asked.push(doctors.join());
      if (asked.length === 5) await server.stop(signal);
      return mercy.verify(doctors);
    };
    const restart = async () => {
      await Promise.all([once(hospital.events, "retry"), once(operator.events, "retry")]);
      await server.start();
    };
    const [match] = await Promise.all([
      operator.client.wait(id, { withAssignments: false, signal: t.signal }),
      hospital.client.host(id, "mercy", { verify, compare: mercy.compare }, { signal: t.signal }),
      restart(),
    ]);

    assert.ok(asked.length > 5, "the match went on after the restart");
    assert.equal(new Set(asked).size, asked.length, "nothing was asked twice");
    assert.equal(match.stability?.verdict, "VERDICT_STABLE_IF_SUBSTITUTABLE");
    const reader = new Client(server.url);
    const { assignments } = await reader.solve(openMarket);
    assert.deepEqual(await collect(reader.assignments(id)), assignments);
  });
}

test("a create whose reply is lost stores nothing twice", async (t) => {
  const { url } = await Server.forTest(t, { key: "a-key" });
  const called = new Set<string>();
  const loseFirstReply = async (address: string, request: RequestInit) => {
    const response = await fetch(address, request);
    if (called.has(address)) return response;
    called.add(address);
    throw new TypeError("the reply was lost");
  };
  const client = new Client(url, { token: "a-key", fetch: loseFirstReply });
  const { id, instanceId, hostTokens } = await startMatch(client, privateMarket("ANSWER_CHOOSE"));

  for (const [list, only] of [["instances", instanceId], ["matches", id]] as const) {
    const response = await fetch(`${url}/v1/${list}`, { headers: { Authorization: "Bearer a-key" } });
    const page = (await response.json()) as Record<typeof list, { id: string }[]>;
    assert.deepEqual(page[list].map((stored) => stored.id), [only]);
  }

  assert.deepEqual(hostTokens, {});
  await new Client(url, { token: await client.replaceHostToken(id, "mercy") }).host(id, "mercy", mercy.choose);
  assert.equal((await client.wait(id)).state, "STATE_SUCCEEDED");
});

test("a busy server is called again when it says", async (t) => {
  const { url } = await Server.forTest(t, { flags: ["--max-streams", "1"] });
  const { client, events } = observedClient(url);
  const { id } = await startMatch(client, privateMarket("ANSWER_CHOOSE"));
  const onlyStream = await fetch(`${url}/v1/matches/${id}/watch`);

  const calledAt = performance.now();
  const hosting = client.host(id, "mercy", mercy.choose, { signal: t.signal });
  const [error] = (await once(events, "retry")) as unknown[];
  await onlyStream.body?.cancel();
  await hosting;

  assert.ok(error instanceof ServerError);
  assert.deepEqual([error.reason, error.retryAfter], ["BUSY", 1]);
  assert.ok(performance.now() - calledAt >= 1000);
});

test("a signal ends the retries, whose errors say why", async (t) => {
  const server = await Server.forTest(t);
  await server.stop("SIGKILL");
  const { client, events } = observedClient(server.url);
  const controller = new AbortController();

  const solving = client.solve(openMarket, {}, { signal: controller.signal });
  const [error] = (await once(events, "retry")) as unknown[];
  controller.abort(new Error("enough"));
  await assert.rejects(solving, /enough/);
  assert.ok(error instanceof ConnectionError);
  assert.match(error.message, /v1\/solve: .*ECONNREFUSED/);
});

test("a server that never replied is given up, even by wait and host", async (t) => {
  const server = await Server.forTest(t);
  await server.stop("SIGKILL");
  const { client, events } = observedClient(server.url, { connectForMs: 100, retryForMs: Infinity });
  const wrongAddress = { name: "ConnectionError", message: /^http:.*ECONNREFUSED.*no server has replied/ };

  const retried = once(events, "retry");
  await assert.rejects(client.solve(openMarket), wrongAddress);
  await retried;
  await assert.rejects(client.wait("spring"), wrongAddress);
  await assert.rejects(client.host("spring", "mercy", mercy.choose), wrongAddress);
});

test("a call gives up on a server that stays away", async (t) => {
  const server = await Server.forTest(t);
  const client = new Client(server.url, { connectForMs: 0, retryForMs: 100 });
  await client.solve(openMarket);
  await server.stop("SIGKILL");
  await assert.rejects(client.solve(openMarket), { name: "ConnectionError", message: /^POST http.*v1\/solve: / });
});

test("a call does not wait for a busy server past its limit", async () => {
  const busy = () => Promise.resolve(new Response("", { status: 503, headers: { "Retry-After": "3600" } }));
  const client = new Client("http://localhost", { fetch: busy, onRetry: assert.ifError });
  await assert.rejects(client.getMatch("m"), { name: "ServerError", retryAfter: 3600 });
});

test("a host with nothing to answer yet has still reached its server", async (t) => {
  const server = await Server.forTest(t);
  const operator = new Client(server.url);
  const callback = privateMarket("ANSWER_CHOOSE").hospitals?.[1]?.oracle;
  const hospitals = [{ id: "mercy", oracle: callback }, { id: "unwanted", oracle: callback }];
  const { id } = await startMatch(operator, { doctors: [{ id: "ana", ranking: ["mercy"] }], hospitals });

  const waits: (string | null)[] = [];
  const restartAtSecondPoll = async (address: string, request: RequestInit) => {
    waits.push(new URL(address).searchParams.get("wait"));
    if (waits.length === 2) await server.stop("SIGKILL");
    if (waits.length === 3) {
      await server.start();
      await operator.cancel(id);
    }
    return fetch(address, request);
  };
  await new Client(server.url, { fetch: restartAtSecondPoll, connectForMs: 0 }).host(id, "unwanted", (doctors) => doctors);
  assert.equal(waits[0], "0s");
  assert.ok(waits.length >= 3);
});

test("a wait outlives a proxy's errors and a watch that is cut, and reports each change once", async () => {
  const line = (state: Match["state"]) => JSON.stringify({ result: { state } }) + "\n";
  const responses = [
    new Response("<h1>Bad Gateway</h1>", { status: 502 }),
    new Response(line("STATE_RUNNING") + '{"resu'),
    new Response(line("STATE_RUNNING") + line("STATE_SUCCEEDED")),
    new Response("<h1>Forbidden</h1>", { status: 403 }),
  ];
  const client = new Client("http://localhost", { fetch: () => Promise.resolve(responses.shift() ?? assert.fail("one call too many")) });

  const states: Match["state"][] = [];
  await client.wait("m", { withAssignments: false, onChange: (match) => states.push(match.state) });
  assert.deepEqual(states, ["STATE_RUNNING", "STATE_SUCCEEDED"]);
  await assert.rejects(client.wait("m"), { httpStatus: 403, reason: undefined, message: /HTTP 403 <h1>Forbidden/ });
});

test("a watch that stays silent is opened afresh, and that is no error", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  let calls = 0;
  const silentAtFirst = (_url: string, { signal }: RequestInit) => {
    calls++;
    if (calls > 1) return Promise.resolve(new Response('{"result": {"state": "STATE_SUCCEEDED"}}\n'));
    const silence = new ReadableStream({
      start: (stream) => signal?.addEventListener("abort", () => {
        stream.error(signal.reason);
      }),
    });
    return Promise.resolve(new Response(silence));
  };
  const waiting = new Client("http://localhost", { fetch: silentAtFirst, onRetry: assert.ifError }).wait("m", { withAssignments: false });

  t.mock.timers.tick(60_000);
  assert.equal((await waiting).state, "STATE_SUCCEEDED");
  assert.equal(calls, 2);
});
