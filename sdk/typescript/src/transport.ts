import { ConnectionError } from "./errors.js";
import type { paths } from "./openapi.js";
import { Reply } from "./reply.js";
import { retry } from "./retry.js";

/** How to connect. None of it is needed for a local server with no keys. */
export interface ClientOptions {
  /** An API key or a host token. Without https it travels in the clear. */
  token?: string;
  /** Is told of each error that is about to be retried. It may throw, to give up. */
  onRetry?: (error: Error) => void;
  /** Replaces the global fetch, for a client certificate or a proxy. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** A request that is safe to repeat. It is a POST if it has a body. */
export interface Call {
  route: keyof paths;
  /** Takes the place of "{id}" in the route. */
  id?: string;
  query?: Record<string, string | number | boolean | undefined>;
  body?: object;
  signal?: AbortSignal;
  /** As in RetryOptions. */
  attemptMs?: number;
}

/** Makes calls to one server, and tries again while it is away or busy. */
export class Transport {
  readonly #base: string;
  readonly #headers: Record<string, string> = {};
  readonly #options: ClientOptions;

  constructor(url: string, options: ClientOptions) {
    this.#base = baseOf(url);
    this.#options = options;
    const token = options.token?.trim();
    if (token) {
      // fetch would refuse it with an error like that of a server that is away.
      if (/[^ -~]/.test(token)) throw new TypeError("token: must be one line of ASCII");
      this.#headers.Authorization = `Bearer ${token}`;
    }
  }

  json<Message>(call: Call): Promise<Message> {
    return this.send(call, (reply) => reply.json<Message>());
  }

  /** Makes a call and reads its reply. If the reading meets a passing error, both are done again. */
  send<Result>(call: Call, read: (reply: Reply, attempt: AbortSignal) => Promise<Result>): Promise<Result> {
    const url = this.#base + pathOf(call) + queryOf(call);
    const request: RequestInit = call.body
      ? { method: "POST", headers: { ...this.#headers, "Content-Type": "application/json" }, body: JSON.stringify(call.body, finite) }
      : { method: "GET", headers: this.#headers };

    const attempt = async (signal: AbortSignal) => {
      const reply = await this.#fetch(url, { ...request, signal });
      if (!reply.response.ok) throw await reply.error();
      return read(reply, signal);
    };
    return retry(attempt, { signal: call.signal, attemptMs: call.attemptMs, onRetry: this.#options.onRetry });
  }

  async #fetch(url: string, request: RequestInit): Promise<Reply> {
    const call = `${request.method ?? "GET"} ${url}`;
    const send = this.#options.fetch ?? fetch;
    try {
      return new Reply(call, await send(url, request));
    } catch (cause) {
      if (!isNodesTimeout(cause)) throw new ConnectionError(call, cause);
      throw new Error(`${call}: Node's fetch stopped waiting for the reply; for a long run, use upload, start and wait`, { cause });
    }
  }
}

/** Node waits five minutes for a reply. A solve that takes longer would take as long each time. */
function isNodesTimeout(error: unknown): boolean {
  const cause = error instanceof Error ? error.cause : undefined;
  return cause instanceof Error && "code" in cause && cause.code === "UND_ERR_HEADERS_TIMEOUT";
}

/** Checks a server's URL, which may have a path if a proxy serves matchd under one. */
function baseOf(url: string): string {
  if (!/^https?:\/\/[^@?#]+$/i.test(url)) {
    throw new TypeError('url: must be like "http://localhost:8080", with no user, password or query');
  }
  return new URL(url).href.replace(/\/+$/, "");
}

function pathOf({ route, id }: Call): string {
  if (!route.includes("{id}")) return route;
  // A URL cannot hold these: it would name another route.
  if (!id || id === "." || id === "..") throw new TypeError(`${route}: the id cannot be ${JSON.stringify(id)}`);
  return route.replace("{id}", encodeURIComponent(id));
}

function queryOf({ query = {} }: Call): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) parameters.set(name, String(value));
  }
  const text = parameters.toString();
  return text && `?${text}`;
}

/** JSON would write NaN as null, which the server reads as "not given": a capacity would then be no limit. */
function finite(key: string, value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) throw new TypeError(`${key}: must be a finite number, not ${value}`);
  return value;
}
