import { ConnectionError, ServerError } from "./errors.js";
import type { Reply } from "./reply.js";
import type { Transport } from "./transport.js";
import type { Match, Status } from "./types.js";

/** A watch may be silent for days, and so is a dead connection. So it is opened afresh this often. */
const attemptMs = 45_000;

const endStates: Match["state"][] = ["STATE_SUCCEEDED", "STATE_FAILED", "STATE_CANCELLED"];

/** Follows a match until it has ended, in any way. */
export async function watch(transport: Transport, id: string, onChange?: (match: Match) => void, signal?: AbortSignal): Promise<Match> {
  let lastSeen = ""; // each new connection begins with the match as it stands, which may be no change

  async function follow(reply: Reply): Promise<Match> {
    for await (const line of reply.lines<{ result: Match } | { error: Status }>()) {
      if ("error" in line) throw new ServerError(reply.call, reply.response, line.error);
      const match = line.result;
      const seen = JSON.stringify(match);
      if (seen !== lastSeen) onChange?.(match);
      lastSeen = seen;
      if (endStates.includes(match.state)) return match;
    }
    throw new ConnectionError(reply.call, "the reply ended before the match did");
  }

  async function followForAWhile(reply: Reply, attempt: AbortSignal): Promise<Match | undefined> {
    try {
      return await follow(reply);
    } catch (error) {
      if (error instanceof ConnectionError && attempt.aborted) return undefined; // its time is up, which is no fault
      throw error;
    }
  }

  for (;;) {
    const ended = await transport.send({ route: "/v1/matches/{id}/watch", id, signal, attemptMs, retryForMs: Infinity }, followForAWhile);
    if (ended) return ended;
  }
}
