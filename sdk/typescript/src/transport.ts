import { ConnectionError, MatchdError, type ServerError } from "./errors.js";
import type { paths } from "./openapi.js";
import { Reply } from "./reply.js";
import { retry, type PassingError } from "./retry.js";

const defaultConnectForMs = 10_000;
const defaultRetryForMs = 60_000;
const neverReplied = "no server has replied there, so check that matchd serve is running with this --http-addr, "
  + "that any certificate is trusted, and that any web page's origin is in --allow-origins";

/** How to connect. None of it is needed for a local server with no keys. */
export interface ClientOptions {
  /** An API key or a host token. Without https it travels in the clear. */
  token?: string;
  /** How long any call is tried again while the server has never replied to this client. Default: 10,000. May be Infinity. */
  connectForMs?: number;
  /** How long a call other than `wait` and `host` is tried again while the server is away or busy. Default: 60,000. May be Infinity. */
  retryForMs?: number;
  /** Is told of each error that is about to be retried. It may throw, to give up. */
  onRetry?: (error: ConnectionError | ServerError) => void;
  /** Replaces the global fetch, for a client certificate or a proxy. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface CallOptions {
  /** Stops the call and its retries, which then throws the signal's reason. A stored match goes on. */
  signal?: AbortSignal;
}

/** A request that is safe to repeat. */
export interface Call {
  route: keyof paths;
  /** Default: POST if it has a body, and else GET. */
  method?: "PUT" | "DELETE";
  /** Takes the place of "{id}" in the route. */
  id?: string;
  /** Takes the place of "{number}". */
  number?: number;
  query?: Record<string, string | number | boolean | undefined>;
  /** A Blob is sent as it is, and anything else as JSON. */
  body?: object;
  signal?: AbortSignal;
  /** As in RetryOptions. */
  attemptMs?: number;
  /** Replaces the client's. */
  retryForMs?: number;
}

/** Makes calls to one server, and tries again while it is away or busy. */
export class Transport {
  readonly #base: string;
  readonly #headers: Record<string, string> = {};
  readonly #options: ClientOptions;
  #hasReplied = false;

  constructor(url: string | URL, options: ClientOptions) {
    if (typeof options !== "object") throw new TypeError("options: must be an object, such as { token }");
    this.#base = baseOf(String(url));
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

  async *pages<Page extends { nextPageToken?: string }>(call: Call): AsyncGenerator<Page> {
    let pageToken: string | undefined;
    do {
      const page = await this.json<Page>({ ...call, query: { ...call.query, pageToken } });
      yield page;
      pageToken = page.nextPageToken;
    } while (pageToken);
  }

  /** Makes a call and reads its reply. If the reading meets a passing error, both are done again. */
  send<Result>(call: Call, read: (reply: Reply, attempt: AbortSignal) => Promise<Result>): Promise<Result> {
    const url = this.#base + pathOf(call) + queryOf(call);
    const body = call.body instanceof Blob ? call.body : call.body && encode(call.body);
    const type = body instanceof Blob ? body.type : "application/json";
    const request: RequestInit = body
      ? { method: call.method ?? "POST", headers: { ...this.#headers, "Content-Type": type }, body }
      : { method: call.method ?? "GET", headers: this.#headers };

    const attempt = async (signal: AbortSignal) => {
      // After a redirect, fetch would send a POST as a GET, whose reply is a list and no error.
      const reply = await this.#fetch(url, { ...request, signal, redirect: "manual" });
      this.#hasReplied = true;
      if (!reply.response.ok) throw await reply.error();
      return read(reply, signal);
    };
    return retry(attempt, {
      signal: call.signal,
      attemptMs: call.attemptMs,
      onRetry: this.#options.onRetry,
      finalError: (error, failingMs) => this.#finalError(call, error, failingMs),
    });
  }

  /** A server that has never replied is more likely a wrong address than away. */
  #finalError(call: Call, error: PassingError, failingMs: number): Error | undefined {
    const { connectForMs = defaultConnectForMs, retryForMs = defaultRetryForMs } = this.#options;
    if (!this.#hasReplied && failingMs >= connectForMs) return new ConnectionError(this.#base, error.cause, neverReplied);
    return failingMs >= (call.retryForMs ?? retryForMs) ? error : undefined;
  }

  async #fetch(url: string, request: RequestInit): Promise<Reply> {
    const call = `${request.method ?? "GET"} ${url}`;
    const send = this.#options.fetch ?? fetch;
    try {
      return new Reply(call, await send(url, request));
    } catch (cause) {
      if (!isNodesTimeout(cause)) throw new ConnectionError(call, cause);
      throw new MatchdError(`${call}: Node's fetch stopped waiting for the reply; for a long run, use upload, start and wait`, { cause });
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

function pathOf({ route, id, number }: Call): string {
  if (!route.includes("{id}")) return route;
  // A URL cannot hold these: it would name another route.
  if (typeof id !== "string") throw new TypeError(`${route}: the id must be a string, such as match.id`);
  if (!id || id === "." || id === "..") throw new TypeError(`${route}: the id cannot be ${JSON.stringify(id)}`);
  return route.replace("{id}", encodeURIComponent(id)).replace("{number}", encodeURIComponent(String(number)));
}

function queryOf({ query = {} }: Call): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) parameters.set(name, String(value));
  }
  const text = parameters.toString();
  return text && `?${text}`;
}

export function encode(value: unknown): string {
  return JSON.stringify(value, sendable);
}

/**
 * Refuses what JSON would lose in silence. It writes NaN as null, which the server reads as "not given", so that a
 * capacity would be no limit; and it writes a Map or a Set as an empty object.
 */
function sendable(key: string, value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) throw new TypeError(`${key}: must be a plain object or an array, not a Map or a Set`);
  if (typeof value === "number" && !Number.isFinite(value)) throw new TypeError(`${key}: must be a finite number, not ${value}`);
  return value;
}

/** An id of its own is what makes a create safe to try again. A page on plain http has no crypto.randomUUID. */
export function randomId(prefix: string): string {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return prefix + Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Yields what every page has in one list. */
export async function* itemsOf<Page, Item>(pages: AsyncIterable<Page>, listIn: (page: Page) => Item[] | undefined): AsyncGenerator<Item> {
  for await (const page of pages) {
    yield* listIn(page) ?? [];
  }
}
