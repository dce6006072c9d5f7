import { ServerError } from "./errors.js";
import { answer, type Preferences } from "./preferences.js";
import type { Call, Transport } from "./transport.js";
import type { Answer, Schemas } from "./types.js";

/** A poll is held open for less time than most proxies allow, and is given up if it lasts twice as long. */
const pollSeconds = 30;
const attemptMs = 2 * pollSeconds * 1000;

/** The server's limit on one message. */
const mostAnswers = 10_000;

/** A callback hospital in one match. */
export class Host {
  constructor(
    private readonly transport: Transport,
    private readonly matchId: string,
    private readonly hospital: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** Answers queries until the match has ended. */
  async run(preferences: Preferences): Promise<void> {
    let waitSeconds = 0; // a prompt first reply shows that the address is right, so that any later outage is waited out
    for (;;) {
      const { queries = [], done } = await this.#poll(waitSeconds);
      if (done) return;
      waitSeconds = pollSeconds;

      const answers: Answer[] = [];
      for (const query of queries.slice(0, mostAnswers)) { // the next poll brings the rest again
        this.signal?.throwIfAborted();
        answers.push(await answer(this.hospital, preferences, query));
      }
      if (answers.length > 0) await this.#post(answers);
    }
  }

  #poll(waitSeconds: number): Promise<Schemas["v1ListQueriesResponse"]> {
    const query = { hospital: this.hospital, wait: `${waitSeconds}s` };
    return this.#call({ route: "/v1/matches/{id}/queries", query });
  }

  async #post(answers: Answer[]): Promise<void> {
    const body: Schemas["MatchServiceAnswerQueriesBody"] = { hospital: this.hospital, answers };
    try {
      await this.#call({ route: "/v1/matches/{id}/answers", body });
    } catch (error) {
      const hasEnded = error instanceof ServerError && error.reason === "WRONG_STATE"; // as the next poll will say
      if (!hasEnded) throw error;
    }
  }

  #call<Message>(call: Call): Promise<Message> {
    return this.transport.json({ ...call, id: this.matchId, signal: this.signal, attemptMs, retryForMs: Infinity });
  }
}
