import { ConnectionError, MatchdError } from "./errors.js";

const firstDelayMs = 50;
const longestDelayMs = 3000;

/** What a proxy answers while it has no server. */
const proxyStatuses = [502, 503, 504];

export interface RetryOptions {
  signal?: AbortSignal;
  onRetry?: (error: Error) => void;
  /** How long one attempt may last. A connection that dies in silence shows in no other way. Default: for ever. */
  attemptMs?: number;
}

/** Calls attempt until it gives something other than a passing error, or the signal aborts. */
export async function retry<Result>(attempt: (signal: AbortSignal) => Promise<Result>, options: RetryOptions): Promise<Result> {
  const { signal, onRetry } = options;
  for (let delay = firstDelayMs; ; delay = Math.min(2 * delay, longestDelayMs)) {
    signal?.throwIfAborted();
    const start = Date.now();
    try {
      return await attemptOnce(attempt, options);
    } catch (error) {
      signal?.throwIfAborted();
      if (!isPassing(error)) throw error;
      if (Date.now() - start > longestDelayMs) delay = firstDelayMs;
      onRetry?.(error);

      const askedMs = error instanceof MatchdError ? 1000 * (error.retryAfter ?? 0) : 0;
      const spreadMs = delay * (0.5 + Math.random()); // so that many clients do not all come back at once
      await sleep(askedMs + spreadMs, signal);
    }
  }
}

async function attemptOnce<Result>(attempt: (signal: AbortSignal) => Promise<Result>, { signal, attemptMs }: RetryOptions) {
  const controller = new AbortController();
  // If it was the caller's signal that stopped it, retry throws that signal's reason instead.
  const stop = () => {
    controller.abort(new Error("the server did not reply in time"));
  };
  const timer = attemptMs === undefined ? undefined : setTimeout(stop, attemptMs);
  signal?.addEventListener("abort", stop);
  try {
    return await attempt(controller.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
    controller.abort(); // frees any reply that was left unread
  }
}

/** Reports whether the same call may succeed later. */
function isPassing(error: unknown): error is Error {
  if (error instanceof MatchdError) {
    return error.retryAfter !== undefined || (error.reason === undefined && proxyStatuses.includes(error.httpStatus));
  }
  return error instanceof ConnectionError;
}

/** Ends early if the signal aborts. */
function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal?.addEventListener("abort", wake);
  });
}
