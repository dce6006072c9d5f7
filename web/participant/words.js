// @ts-check
// What the page says of times and of the season's rules, in words for a fourteen-year-old.

/** @param {string} time as the API gives it */
export function when(time) {
  const day = /** @type {const} */ ({ weekday: "long", day: "numeric", month: "long", year: "numeric" });
  return new Date(time).toLocaleString("en-GB", { ...day, hour: "2-digit", minute: "2-digit", timeZoneName: "short" });
}

/** @type {Record<string, string>} */
export const honesty = {
  HONESTY_SAFE:
    "Put them in the order that you really want. No other order can get you a better place, and adding more never hurts your top choices.",
  HONESTY_SAFE_ORDER:
    "Put them in the order that you really want: no other order of the same choices can get you a better place. " +
    "You cannot list everything, so include one that you are likely to get.",
  HONESTY_NOT_PROVED:
    "Under these rules we cannot promise that your true order is always the best one to give. " +
    "But guessing what others will do is risky, and you can only be sure of being considered for what you list.",
};

/** @type {Record<string, string>} */
export const silence = {
  REPLY_ACCEPT: "If you do not, you keep this place and stop waiting for a better one.",
  REPLY_ACCEPT_AND_WAIT: "If you do not, you keep this place and go on waiting for a better one.",
  REPLY_DECLINE: "If you do not, you lose this place, but go on waiting for a better one.",
  REPLY_WITHDRAW: "If you do not, you lose this place and leave all waiting lists.",
};
