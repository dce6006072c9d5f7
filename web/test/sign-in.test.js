import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { button, checkScreen, heading, open, wide } from "./browser.js";
import { clientSecret, newSigningKey, Provider } from "./provider.js";
import { scratchFolder, Server } from "./server.js";

const audience = "https://matchd.example.org/api";

/** The server must be told its address before it starts. */
async function freeAddress() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const address = `127.0.0.1:${probe.address().port}`;
  await once(probe.close(), "close");
  return address;
}

async function start(t, ...more) {
  const address = await freeAddress();
  const provider = await Provider.forTest(t, `http://${address}/auth/callback`);
  const folder = await scratchFolder(t);
  await writeFile(join(folder, "tenants"), "tenants: [{id: north}, {id: south}]");
  await writeFile(join(folder, "secret"), `${clientSecret}\n`);
  const flags = [
    ...["--tenants-file", join(folder, "tenants"), "--public-url", `http://${address}`, "--oidc-audience", audience],
    ...["--oidc-issuer", provider.issuer, "--oidc-client-id", "matchd", "--oidc-client-secret-file", join(folder, "secret"), ...more],
  ];
  return { provider, server: await Server.forTest(t, { flags, address }) };
}

test("the API takes a provider's JWT, and no other", async (t) => {
  const { provider, server } = await start(t);
  const callerWith = async (token) => {
    const reply = await (await fetch(`${server.url}v1/caller`, { headers: { Authorization: `Bearer ${await token}` } })).json();
    return reply.message ?? `${reply.role} of ${reply.tenant}`;
  };

  const first = await provider.tokenFor(audience);
  assert.equal(await callerWith(first), "operator of north");
  assert.match(await callerWith(provider.tokenFor("https://other.example.org")), /expected audience/);
  const impostor = await Provider.forTest(t, provider.returnUrl, provider.key);
  assert.match(await callerWith(impostor.tokenFor(audience)), /issued by a different provider/);
  assert.match(await callerWith(`${btoa('{"alg":"none"}').replaceAll("=", "")}.${first.split(".")[1]}.`), /token is refused/);

  provider.signWith(newSigningKey());
  assert.equal(await callerWith(provider.tokenFor(audience)), "operator of north");
  assert.match(await callerWith(first), /signature/);

  for (const [claims, want] of [
    [{ tenant: "south", roles: "results" }, /^results of south$/],
    [{ tenant: "east", roles: ["operator"] }, /has no tenant "east"/],
    [{ roles: ["operator"] }, /must name one tenant/],
    [{ tenant: "north", roles: ["staff"] }, /neither "operator" nor "results"/],
  ]) {
    provider.claims = claims;
    assert.match(await callerWith(provider.tokenFor(audience)), want);
  }

  provider.tokenSeconds = 1;
  const brief = await provider.tokenFor(audience);
  await setTimeout(2000);
  assert.match(await callerWith(brief), /has expired/);
});

test("a person signs in to the console, stays so over a restart, and signs out for good", async (t) => {
  const { provider, server } = await start(t);
  const page = await open(t, server.url, wide, provider.issuer);
  await button(page, "Sign in with your organisation").waitFor();
  await checkScreen(page, "sign-in");
  await button(page, "Sign in with your organisation").click();
  await page.getByText("organiser@example.org · north").waitFor();
  assert.match(server.log, /"signed in","tenant":"north","by":"person:u1 organiser@example.org"/);

  const { name, value, httpOnly } = (await page.context().cookies()).find((cookie) => cookie.name === "matchd_session");
  const statusWith = async (headers) =>
    (await fetch(`${server.url}v1/matches`, { headers: { Cookie: `${name}=${value}`, ...headers } })).status;
  await server.kill();
  await server.start();
  assert.deepEqual([httpOnly, await statusWith({}), await statusWith({ "Matchd-Session": "1" })], [true, 401, 200]);

  await button(page, "Sign out").click();
  await heading(page, "Sign in").waitFor();
  assert.equal(await statusWith({ "Matchd-Session": "1" }), 401);

  // The way back from the provider works only once, and only in the browser that set out.
  await page.goto(page.requests.find((request) => request.url().includes("/auth/callback")).url());
  await page.getByText("began in another tab or browser").waitFor();
});

test("a session ends, and someone with no role is told why they cannot come in", async (t) => {
  const { provider, server } = await start(t, "--session-lifetime", "1s");
  const page = await open(t, `${server.url}auth/sign-in`, wide, provider.issuer);
  await setTimeout(1500);
  await page.reload();
  provider.claims.roles = [];
  await button(page, "Sign in with your organisation").click();
  await page.getByText("you have signed in, but have no access").waitFor();
});
