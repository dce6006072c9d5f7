// Runs a real OpenID Connect provider on loopback.
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import OpenIdProvider from "oidc-provider";

export const clientSecret = "a-secret-for-tests";

export function newSigningKey() {
  return { ...generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" }), kid: randomUUID() };
}

export class Provider {
  /** The claims of whoever signs in next, or of the next token for the API. */
  claims = { tenant: "north", roles: ["operator"], email: "organiser@example.org" };
  tokenSeconds = 600;
  #handler;

  static async forTest(t, returnUrl, key = newSigningKey()) {
    const provider = new Provider();
    const server = createServer((request, response) => provider.#handler(request, response)).listen(0, "127.0.0.1");
    t.after(() => server.close().closeAllConnections());
    await once(server, "listening");
    provider.issuer = `http://127.0.0.1:${server.address().port}`;
    provider.returnUrl = returnUrl;
    provider.signWith(key);
    return provider;
  }

  /** Starts afresh with one key, as after a rotation. */
  signWith(key) {
    this.key = key;
    const grants = ["authorization_code", "client_credentials"];
    const forApi = (_, audience) => ({ audience, scope: "", accessTokenFormat: "jwt", accessTokenTTL: this.tokenSeconds });
    const oidc = new OpenIdProvider(this.issuer, {
      clients: [{ client_id: "matchd", client_secret: clientSecret, redirect_uris: [this.returnUrl], grant_types: grants }],
      jwks: { keys: [key] },
      cookies: { keys: ["a-key-for-cookies"] },
      pkce: { required: () => true },
      claims: { openid: ["sub", "tenant", "roles"], email: ["email"], profile: ["name"] },
      conformIdTokenClaims: false,
      features: {
        devInteractions: { enabled: false },
        clientCredentials: { enabled: true },
        resourceIndicators: { getResourceServerInfo: forApi },
      },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...this.claims }) }),
      extraTokenClaims: () => this.claims,
    });
    const serve = oidc.callback();
    this.#handler = (request, response) =>
      request.url.startsWith("/interaction/") ? letIn(oidc, request, response) : serve(request, response);
  }

  async tokenFor(audience) {
    const headers = { Authorization: `Basic ${btoa(`matchd:${clientSecret}`)}` };
    const body = new URLSearchParams({ grant_type: "client_credentials", resource: audience });
    return (await (await fetch(`${this.issuer}/token`, { method: "POST", headers, body })).json()).access_token;
  }
}

/** Stands for the page on which a person gives their password. */
async function letIn(oidc, request, response) {
  const grant = new oidc.Grant({ accountId: "u1", clientId: "matchd" });
  grant.addOIDCScope("openid email profile");
  await oidc.interactionFinished(request, response, { login: { accountId: "u1" }, consent: { grantId: await grant.save() } });
}
