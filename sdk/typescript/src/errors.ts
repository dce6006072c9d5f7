import type { Match, Problem, Status } from "./types.js";

/** The base of this package's errors, but for a TypeError, which means a wrong argument. */
export class MatchdError extends Error {
  override readonly name: string = "MatchdError";
}

/** A refusal by the server, or by a proxy before it. */
export class ServerError extends MatchdError {
  override readonly name = "ServerError";
  /** The HTTP status. It is 200 for an error that comes in the middle of a watch. */
  readonly httpStatus: number;
  /** The cause, such as "BAD_INPUT" or "NOT_FOUND". A proxy's error has none. */
  readonly reason: string | undefined;
  /** For "BAD_INPUT", each problem and its place. */
  readonly problems: { field?: string; description?: string }[];
  /** The first of those, each with its code, its arguments and its remedies. */
  readonly findings: Problem[];
  /** The seconds to wait, if the reply says that the same call may succeed later. */
  readonly retryAfter: number | undefined;

  constructor(call: string, response: Response, status: Pick<Status, "message" | "details">) {
    super(`${call}: ${status.message}`);
    const details = status.details ?? [];
    const retryDelay = details.find((detail) => detail.retryDelay)?.retryDelay;
    this.httpStatus = response.status;
    this.reason = details.find((detail) => detail.reason)?.reason;
    this.problems = details.flatMap((detail) => detail.fieldViolations ?? []);
    this.findings = details.flatMap((detail) => detail.problems ?? []);
    this.retryAfter = secondsIn(response.headers.get("Retry-After")) ?? secondsIn(retryDelay);
  }
}

/** Reads "2" or "2s", or a date as the time until then. */
function secondsIn(text: string | null | undefined): number | undefined {
  if (!text) return undefined;
  if (/^\d+(\.\d+)?s?$/.test(text)) return Number.parseFloat(text);
  const date = text.endsWith(" GMT") ? Date.parse(text) : Number.NaN; // since Date.parse finds a date in almost anything
  return Number.isNaN(date) ? undefined : Math.max(0, (date - Date.now()) / 1000);
}

/** The server could not be reached, or its reply broke off. A browser reports an origin that is not allowed in the same way. */
export class ConnectionError extends MatchdError {
  override readonly name = "ConnectionError";

  constructor(call: string, cause: unknown, advice?: string) {
    const message = `${call}: ${innermostMessage(cause)}`;
    super(advice ? `${message}; ${advice}` : message, { cause });
  }
}

/** Node's own message is only "fetch failed". Its cause says why. */
function innermostMessage(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(innermostMessage).join("; ");
  if (!(error instanceof Error)) return String(error);
  return error.cause ? innermostMessage(error.cause) : error.message.trim();
}

/** A match failed or was cancelled. */
export class MatchEndedError extends MatchdError {
  override readonly name = "MatchEndedError";

  constructor(readonly match: Match) {
    const outcome = match.error ? `failed: ${match.error.message ?? ""}` : "was cancelled";
    super(`match ${match.id ?? ""} ${outcome}`);
  }
}

/** A hospital has no function for a query, or its function returned something that is no answer. */
export class HostError extends MatchdError {
  override readonly name = "HostError";

  constructor(hospital: string, problem: string) {
    super(`hospital "${hospital}": ${problem}`);
  }
}
