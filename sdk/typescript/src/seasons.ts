import { itemsOf, randomId, type Call, type CallOptions, type Transport } from "./transport.js";
import type { Participant, Schemas, Season, SeasonRound, WithId } from "./types.js";

/** The body of the request of a call, by the call's name. */
type Body<Name extends string> = Schemas[`SeasonService${Name}Body` & keyof Schemas];

type Draft = SeasonRound & { number: number; matchId: string };
type Entered = Schemas["v1EnterAnswersResponse"];
type Link = Schemas["v1Link"];
type Queued = Schemas["v1SendMailResponse"];

/** Runs seasons: a roster, rankings that people enter themselves, and rounds that are published. */
export class Seasons {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Starts a season, under a random id if the request has none. */
  async create(request: Schemas["v1CreateSeasonRequest"], { signal }: CallOptions = {}): Promise<WithId<Season>> {
    return this.#transport.json({ route: "/v1/seasons", body: { ...request, id: request.id || randomId("s-") }, signal });
  }

  /** Returns a season, with its rounds. */
  async get(id: string, { signal }: CallOptions = {}): Promise<WithId<Season>> {
    return this.#transport.json({ route: "/v1/seasons/{id}", id, signal });
  }

  /** Yields the seasons, oldest first. */
  all({ signal }: CallOptions = {}): AsyncGenerator<Season> {
    return itemsOf(this.#transport.pages<Schemas["v1ListSeasonsResponse"]>({ route: "/v1/seasons", signal }), (page) => page.seasons);
  }

  /** Changes its deadlines and its words, or ends it. */
  async update(id: string, body: Body<"UpdateSeason">, { signal }: CallOptions = {}): Promise<Season> {
    return this.#transport.json({ route: "/v1/seasons/{id}/update", id, body, signal });
  }

  /** Adds doctors, withdraws anyone or changes seats, before the first round. */
  async changeRoster(id: string, body: Body<"ChangeRoster">, { signal }: CallOptions = {}): Promise<Season> {
    return this.#transport.json({ route: "/v1/seasons/{id}/roster", id, body, signal });
  }

  /** Issues links: for everyone, unless the body names some. */
  async links(id: string, body: Body<"CreateLinks"> = {}, { signal }: CallOptions = {}): Promise<Link[]> {
    const { links } = await this.#transport.json<{ links?: Link[] }>({ route: "/v1/seasons/{id}/links", id, body, signal });
    return links ?? [];
  }

  /** Yields the participants with their latest answers, or with `pending` only those who owe one. */
  participants(id: string, { pending, signal }: CallOptions & { pending?: boolean } = {}): AsyncGenerator<Participant> {
    const call: Call = { route: "/v1/seasons/{id}/participants", id, query: { pending, pageSize: 50_000 }, signal };
    return itemsOf(this.#transport.pages<Schemas["v1ListParticipantsResponse"]>(call), (page) => page.participants);
  }

  /** Says how many have answered, the demand so far, and the digest that the first round would have. */
  async progress(id: string, { signal }: CallOptions = {}): Promise<Schemas["v1Progress"]> {
    return this.#transport.json({ route: "/v1/seasons/{id}/progress", id, signal });
  }

  /** Stores rankings or replies on participants' behalf, all or none. */
  async enter(id: string, body: Body<"EnterAnswers">, { signal }: CallOptions = {}): Promise<Entered> {
    return this.#transport.json({ route: "/v1/seasons/{id}/answers", id, body, signal });
  }

  /** Gives one doctor, with their family, longer to rank or to reply. */
  async extend(id: string, body: Body<"ExtendDeadline">, { signal }: CallOptions = {}): Promise<Participant> {
    return this.#transport.json({ route: "/v1/seasons/{id}/extend", id, body, signal });
  }

  /** Makes doctors' rankings final now. */
  async close(id: string, { signal }: CallOptions = {}): Promise<Season> {
    return this.#transport.json({ route: "/v1/seasons/{id}/close", id, body: {}, signal });
  }

  /** Starts the next round as a draft, whose match the client's `wait` gives. The first round needs a seed. */
  async draw(id: string, body: Body<"CreateRound"> = {}, { signal }: CallOptions = {}): Promise<Draft> {
    return this.#transport.json({ route: "/v1/seasons/{id}/rounds", id, body, signal });
  }

  /** Throws a draft away. The replies that it counted wait for the next. */
  async discard(id: string, number: number, { signal }: CallOptions = {}): Promise<Season> {
    return this.#transport.json({ route: "/v1/seasons/{id}/rounds/{number}", method: "DELETE", id, number, signal });
  }

  /** Shows participants a draft whose match has succeeded. It cannot be undone. */
  async publish(id: string, number: number, body: Body<"PublishRound"> = {}, { signal }: CallOptions = {}): Promise<SeasonRound> {
    return this.#transport.json({ route: "/v1/seasons/{id}/rounds/{number}/publish", id, number, body, signal });
  }

  /** Puts mail in the outbox, from which it is sent even after a crash. */
  async sendMail(id: string, body: Body<"SendMail">, { signal }: CallOptions = {}): Promise<Queued> {
    return this.#transport.json({ route: "/v1/seasons/{id}/mail", id, body, signal });
  }

  /** Fills in a template for one participant, with no real link. */
  async previewMail(id: string, body: Body<"PreviewMail">, { signal }: CallOptions = {}): Promise<Schemas["v1Letter"]> {
    return this.#transport.json({ route: "/v1/seasons/{id}/preview", id, body, signal });
  }

  /** Returns what `sendMail` would send, with new links, as CSV for a mail merge. */
  async letters(id: string, body: Body<"DownloadMail">, { signal }: CallOptions = {}): Promise<Blob> {
    const { csv = "" } = await this.#transport.json<{ csv?: string }>({ route: "/v1/seasons/{id}/letters", id, body, signal });
    return new Blob([Uint8Array.from(atob(csv), (byte) => byte.charCodeAt(0))], { type: "text/csv" });
  }

  /** Removes a doctor's name, address, links and mail. It does not withdraw them. */
  async erase(id: string, doctor: string, { signal }: CallOptions = {}): Promise<void> {
    await this.#transport.json({ route: "/v1/seasons/{id}/erase", id, body: { doctor }, signal });
  }

  /** Returns all of a season but its links. */
  async export(id: string, { signal }: CallOptions = {}): Promise<Schemas["v1SeasonRecord"]> {
    return this.#transport.json({ route: "/v1/seasons/{id}/export", id, signal });
  }

  /** Deletes a season with its rounds. One that has not been ended needs `force`. */
  async delete(id: string, { force, signal }: CallOptions & { force?: boolean } = {}): Promise<void> {
    await this.#transport.json({ route: "/v1/seasons/{id}", method: "DELETE", id, query: { force }, signal });
  }
}

/** One participant's part in a season. Their link's token says who they are. */
export class Me {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Returns their ranking, and their result once a round is published. */
  async get({ signal }: CallOptions = {}): Promise<Schemas["v1Me"]> {
    return this.#transport.json({ route: "/v1/me", signal });
  }

  /** Returns what they can rank. */
  async choices({ signal }: CallOptions = {}): Promise<Schemas["v1Choices"]> {
    return this.#transport.json({ route: "/v1/me/choices", signal });
  }

  /** Stores a ranking, which replaces any before it. */
  async rank(body: Schemas["v1SaveRankingRequest"], { signal }: CallOptions = {}): Promise<Schemas["v1Me"]> {
    return this.#transport.json({ route: "/v1/me/ranking", method: "PUT", body, signal });
  }

  /** Stores a reply, which counts in the next round. Give `round`, so that it cannot be taken for a reply to a newer offer. */
  async reply(body: Schemas["v1SendReplyRequest"], { signal }: CallOptions = {}): Promise<Schemas["v1Me"]> {
    return this.#transport.json({ route: "/v1/me/reply", body, signal });
  }
}
