import assert from "node:assert/strict";
import { test } from "node:test";
import { Client } from "matchd";
import { collect } from "./market.js";
import { Server } from "./server.js";

test("a season, from its roster to its deletion", async (t) => {
  const { url } = await Server.forTest(t);
  const client = new Client(url);
  const { seasons } = client;
  const hospitals = [{ id: "mercy", oracle: { ranked: { capacity: 1, ranking: ["ana", "ben"] } } }];
  const { id } = await seasons.create({ instance: { doctors: [{ id: "ana", name: "Aná" }, { id: "ben" }], hospitals } });
  assert.deepEqual((await collect(seasons.all())).map((season) => season.id), [id]);
  await seasons.changeRoster(id, { changes: { addDoctors: [{ id: "cho" }] } });
  const extended = await seasons.extend(id, { doctor: "cho", time: "2999-01-01T00:00:00Z" });
  assert.equal(extended.extendedTime, "2999-01-01T00:00:00Z");

  const invitation = { kind: "MAIL_KIND_INVITATION" } as const;
  await seasons.update(id, { templates: [{ ...invitation, subject: "For {name}", body: "{link}" }] });
  assert.equal((await seasons.previewMail(id, { template: invitation })).subject, "For Aná");
  assert.match(await (await seasons.letters(id, invitation)).text(), /For Aná/);
  await assert.rejects(seasons.sendMail(id, invitation), /smtp/);

  const [link] = await seasons.links(id, { doctors: ["ana"] });
  const { me } = new Client(url, { token: link?.token });
  assert.deepEqual((await me.choices()).choices?.map((choice) => choice.id), ["mercy"]);
  assert.deepEqual((await me.rank({ ranking: ["mercy"] })).ranking, ["mercy"]);
  await seasons.enter(id, { entries: [{ doctor: "ben", ranking: ["mercy"] }] });
  assert.equal((await seasons.progress(id)).ranked, 2);
  assert.deepEqual((await collect(seasons.participants(id, { pending: true }))).map(({ doctor }) => doctor), ["cho"]);

  assert.equal((await seasons.close(id)).stage, "STAGE_CLOSED");
  await seasons.discard(id, (await seasons.draw(id, { seed: "one" })).number);
  const publishNext = async (seed?: string) => {
    const draft = await seasons.draw(id, { seed });
    await client.wait(draft.matchId);
    await seasons.publish(id, draft.number);
  };
  await publishNext("two");
  assert.equal((await me.get()).assignment?.hospital, "mercy");
  await me.reply({ reply: "REPLY_WITHDRAW", round: 1 });
  await publishNext();

  await seasons.erase(id, "ana");
  const { participants = [] } = await seasons.export(id);
  assert.deepEqual(participants.slice(0, 2).map((p) => [p.erased, p.assignment?.hospital]), [[true, undefined], [false, "mercy"]]);
  await seasons.delete(id, { force: true });
  await assert.rejects(seasons.get(id), { reason: "NOT_FOUND" });
});
