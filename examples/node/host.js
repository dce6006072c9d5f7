// Uploads a market, answers for its callback hospital over gRPC, and prints the result.
// Usage: node host.js MARKET.json [ADDRESS], with any API key in MATCHD_TOKEN.
import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

/** @import { ProtoGrpcType } from "./types/service.js" */
/** @import { Answer } from "./types/matchd/v1/Answer.js" */
/** @import { HostOracleResponse__Output } from "./types/matchd/v1/HostOracleResponse.js" */
/** @import { Instance } from "./types/matchd/v1/Instance.js" */
/** @import { ListAssignmentsResponse__Output } from "./types/matchd/v1/ListAssignmentsResponse.js" */
/** @import { Match__Output } from "./types/matchd/v1/Match.js" */
/** @import { Query__Output } from "./types/matchd/v1/Query.js" */
/** @import { StoredInstance__Output } from "./types/matchd/v1/StoredInstance.js" */

const HOSPITAL = "mercy";

// The hospital's preferences, which stay in this process: two seats, and a bonus for each skill covered.
const SEATS = 2;
const MERIT = new Map([["d1", 5], ["d2", 4.5], ["d4", 4], ["d5", 2.5], ["d6", 3]]);
const SKILL = new Map([["d1", "surgery"], ["d2", "surgery"], ["d4", "surgery"], ["d5", "paediatrics"]]);

/** @param {string[]} doctors */
function worth(doctors = []) {
  if (doctors.length > SEATS) return -Infinity;
  const skills = new Set(doctors.flatMap((d) => SKILL.get(d) ?? []));
  return doctors.reduce((sum, d) => sum + (MERIT.get(d) ?? -Infinity), 3 * skills.size);
}

/**
 * @param {Query__Output} query
 * @returns {Answer}
 */
function answer({ id, verify, compare }) {
  // Every acceptable doctor adds something, so a set is its own best subset if it is feasible.
  if (verify) return { id, verified: worth(verify.doctors) >= 0 };
  const [a, b] = [worth(compare?.a?.doctors), worth(compare?.b?.doctors)];
  return { id, preference: a === b ? "PREFERENCE_TIE" : a > b ? "PREFERENCE_A" : "PREFERENCE_B" };
}

const [market, address = "127.0.0.1:50051"] = process.argv.slice(2);
const definition = loadSync("matchd/v1/service.proto", {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))], enums: String, defaults: true,
});
const { matchd } = /** @type {ProtoGrpcType} */ (/** @type {unknown} */ (grpc.loadPackageDefinition(definition)));
// A host may hear nothing for days. Pings show when its connection has died meanwhile.
const client = new matchd.v1.MatchService(address, grpc.credentials.createInsecure(), { "grpc.keepalive_time_ms": 30_000 });

/** @param {string} token */
function bearer(token) {
  const metadata = new grpc.Metadata();
  metadata.set("authorization", `Bearer ${token}`);
  return metadata;
}

/**
 * Makes a promise of a unary call.
 * @template Response
 * @param {(done: grpc.requestCallback<Response>) => void} start
 * @returns {Promise<Response>}
 */
const call = (start) => new Promise((resolve, reject) => start((error, response) => (response ? resolve(response) : reject(error))));

/**
 * Answers until the match has ended. If the stream drops it connects again, and the server asks only
 * what is still unanswered.
 * @param {string} matchId
 * @param {string} token
 */
async function host(matchId, token) {
  for (;;) {
    const stream = client.HostOracle(bearer(token));
    stream.write({ hello: { matchId, hospitals: [HOSPITAL] } });
    try {
      for await (const { queries, receipt } of /** @type {AsyncIterable<HostOracleResponse__Output>} */ (stream)) {
        if (receipt?.refusals.length) throw new Error(`refused: ${receipt.refusals.join("; ")}`);
        if (queries) stream.write({ answers: { answers: queries.queries.map(answer) } });
      }
      return;
    } catch (error) {
      // A proxy that loses its server resets the stream, which gRPC reports as INTERNAL.
      const { code, details } = /** @type {grpc.ServiceError} */ (error);
      const wasReset = code === grpc.status.INTERNAL && details.includes("RST_STREAM");
      if (!wasReset && code !== grpc.status.UNAVAILABLE) throw error;
      await setTimeout(1000);
    }
  }
}

const key = bearer(process.env.MATCHD_TOKEN ?? "");
/** @type {Instance} */
const instance = JSON.parse(await readFile(market, "utf8"));
/** @type {StoredInstance__Output} */
const stored = await call((done) => client.CreateInstance(instance, key, done));
/** @type {Match__Output} */
const { id, hostTokens } = await call((done) => client.CreateMatch({ id: `node-${randomUUID()}`, instanceId: stored.id }, key, done));

// In a real match, the operator hands this token to the hospital, which runs the next line itself.
await host(id, hostTokens[HOSPITAL]);

/** @type {Match__Output} */
const match = await call((done) => client.GetMatch({ id }, key, done));
if (match.state !== "STATE_SUCCEEDED") throw new Error(`the match did not succeed: ${match.error?.message}`);
let pageToken = "";
do {
  /** @type {ListAssignmentsResponse__Output} */
  const page = await call((done) => client.ListAssignments({ id, pageToken }, key, done));
  for (const { doctor, hospital } of page.assignments) console.log(doctor, hospital || "-");
  pageToken = page.nextPageToken;
} while (pageToken);
console.log(match.stability?.verdict);
client.close();
