import { ConnectionError, MatchdError, ServerError } from "./errors.js";
import type { Status } from "./types.js";

/** How much of a reply that is not matchd's goes into an error. */
const excerptLength = 200;

/** A response whose body is still to be read. If the body breaks off, each method throws a ConnectionError. */
export class Reply {
  constructor(
    /** The method and the URL, for errors. */
    readonly call: string,
    readonly response: Response,
  ) {}

  blob(): Promise<Blob> {
    return this.#read(this.response.blob());
  }

  async json<Message>(): Promise<Message> {
    return this.#parse(await this.#read(this.response.text())) as Message;
  }

  /** Yields each line of JSON as it arrives. */
  async *lines<Message>(): AsyncGenerator<Message> {
    if (!this.response.body) return;
    const reader = this.response.body.getReader();
    const decoder = new TextDecoder();
    let unfinished = "";
    for (;;) {
      const chunk = await this.#read(reader.read());
      if (chunk.done) return;
      const lines = (unfinished + decoder.decode(chunk.value, { stream: true })).split("\n");
      unfinished = lines.pop() ?? "";
      for (const line of lines) {
        yield this.#parse(line) as Message;
      }
    }
  }

  /** Reads the error in a response that is not a success. */
  async error(): Promise<ServerError> {
    const text = await this.#read(this.response.text());
    const location = this.response.headers.get("Location");
    if (location || this.response.type === "opaqueredirect") { // A browser does not say where to.
      const message = `HTTP ${this.response.status}: a redirect to ${location ?? "another address"} is not followed; `
        + "give that server's own address";
      return new ServerError(this.call, this.response, { message });
    }
    const status = statusIn(text) ?? { message: `HTTP ${this.response.status} ${text.slice(0, excerptLength)}`.trim() };
    return new ServerError(this.call, this.response, status);
  }

  async #read<Part>(reading: Promise<Part>): Promise<Part> {
    try {
      return await reading;
    } catch (cause) {
      throw new ConnectionError(this.call, cause);
    }
  }

  #parse(text: string): unknown {
    try {
      return JSON.parse(text);
    } catch (cause) {
      throw new MatchdError(`${this.call}: the reply is not JSON, so this may not be matchd: ${text.slice(0, excerptLength)}`, { cause });
    }
  }
}

/** Finds matchd's error in a body. A watch wraps it in "error", and a proxy sends a page of its own. */
function statusIn(text: string): Status | undefined {
  try {
    const body = JSON.parse(text) as Status | { error: Status };
    const status = "error" in body ? body.error : body;
    return typeof status.message === "string" ? status : undefined;
  } catch {
    return undefined;
  }
}
