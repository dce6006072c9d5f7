// One market, in which the hospital "mercy" either uploads its ranking or answers for itself.
import type { Client, Hospital, Instance, Match, Preferences, Schemas } from "matchd";

const seats = 3;
const ids = Array.from({ length: 12 }, (_, number) => `dr é&${number}`); // which a URL must escape
const mercysRanking = [...ids].reverse();

function marketWith(oracle: Hospital["oracle"]): Instance {
  return {
    doctors: ids.map((id, number) => ({ id, ranking: number % 2 ? ["city", "mercy"] : ["mercy", "city"] })),
    hospitals: [{ id: "city", oracle: { ranked: { capacity: seats, ranking: ids } } }, { id: "mercy", oracle }],
  };
}

export const openMarket = marketWith({ ranked: { capacity: seats, ranking: mercysRanking } });

export function privateMarket(...answers: Schemas["v1CallbackAnswer"][]): Instance {
  return marketWith({ callback: { answers } });
}

/** Each doctor is worth more than all those whom mercy ranks lower. */
function value(doctors: string[]): number | null {
  return doctors.length > seats ? null : doctors.reduce((sum, id) => sum + 2 ** ids.indexOf(id), 0);
}

/** The preferences that mercy uploads in openMarket. */
export const mercy = {
  choose: (doctors) => mercysRanking.filter((id) => doctors.includes(id)).slice(0, seats),
  verify: (doctors) => doctors.length <= seats,
  compare: (a, b) => (value(a) ?? -1) - (value(b) ?? -1),
  value,
} satisfies Preferences;

export async function startMatch(client: Client, instance: Instance): Promise<Match & { id: string }> {
  const stored = await client.upload(instance);
  return client.start({ instanceId: stored.id });
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) {
    all.push(item);
  }
  return all;
}
