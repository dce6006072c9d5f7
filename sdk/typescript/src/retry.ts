import { ConnectionError, ServerError } from "./errors.js";

const firstDelayMs = 50;
const longestDelayMs = 3000;

/** What a proxy answers while it is busy or has no server. */
const proxyStatuses = [408, 429, 502, 503, 504];

export interface RetryOptions {
  signal?: AbortSignal;
  onRetry?: (error: PassingError) => void;
  /** How long one attempt may last. A connection that dies in silence shows in no other way. Default: for ever. */
  attemptMs?: number;
  /** Is asked after each passing error, with the time from the first to the next attempt. What it returns is thrown. */
  finalError: (error: PassingError, failingMs: number) => Error | undefined;
}

/** An error after which the same call may succeed. */
export type PassingError = ConnectionError | ServerError;

/** Calls attempt until it gives something other than a passing error, the signal aborts, or finalError ends it. */
export async function retry<Result>(attempt: (signal: AbortSignal) => Promise<Result>, options: RetryOptions): Promise<Result> {
  const { signal, onRetry, finalError } = options;
  let firstFailure: number | undefined;
  for (let delay = firstDelayMs; ; delay = Math.min(2 * delay, longestDelayMs)) {
    signal?.throwIfAborted();
    const start = performance.now();
    try {
      return await attemptOnce(attempt, options);
    } catch (error) {
      signal?.throwIfAborted();
      if (!isPassing(error)) throw error;
      const now = performance.now();
      firstFailure ??= now;
      if (now - start > longestDelayMs) delay = firstDelayMs; // the server was there for a while, so this is a new outage

      const askedMs = error instanceof ServerError ? 1000 * (error.retryAfter ?? 0) : 0;
      const final = finalError(error, now - firstFailure + askedMs);
      if (final) throw final;
      onRetry?.(error);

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
function isPassing(error: unknown): error is PassingError {
  if (error instanceof ServerError) {
    if (error.httpStatus >= 300 && error.httpStatus < 400) return false;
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
