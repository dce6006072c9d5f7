import { MatchdError } from "./errors.js";
import { answer, type Preferences } from "./preferences.js";
import type { Transport } from "./transport.js";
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
    for (;;) {
      const { queries = [], done } = await this.#poll();
      if (done) return;

      const answers: Answer[] = [];
      for (const query of queries.slice(0, mostAnswers)) { // the next poll brings the rest again
        this.signal?.throwIfAborted();
        answers.push(await answer(query, preferences));
      }
      if (answers.length > 0) await this.#post(answers);
    }
  }

  #poll(): Promise<Schemas["v1ListQueriesResponse"]> {
    const query = { hospital: this.hospital, wait: `${pollSeconds}s` };
    return this.transport.json({ route: "/v1/matches/{id}/queries", id: this.matchId, query, signal: this.signal, attemptMs });
  }

  async #post(answers: Answer[]): Promise<void> {
    const body: Schemas["MatchServiceAnswerQueriesBody"] = { hospital: this.hospital, answers };
    try {
      await this.transport.json({ route: "/v1/matches/{id}/answers", id: this.matchId, body, signal: this.signal, attemptMs });
    } catch (error) {
      const hasEnded = error instanceof MatchdError && error.reason === "WRONG_STATE"; // as the next poll will say
      if (!hasEnded) throw error;
    }
  }
}
