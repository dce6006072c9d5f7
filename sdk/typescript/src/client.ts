import { MatchEndedError } from "./errors.js";
import { Host } from "./host.js";
import { inParts } from "./parts.js";
import { asPreferences, type Choose, type Preferences } from "./preferences.js";
import { Me, Seasons } from "./seasons.js";
import { itemsOf, randomId, Transport, type Call, type CallOptions, type ClientOptions } from "./transport.js";
import type {
  Applicant, Assignment, CreateMatchRequest, Explanation, HospitalResult, Instance, JournalEntry, Match, Options, Schemas,
  Simulation, SimulationPlan, StoredInstance, WithId,
} from "./types.js";
import { watch } from "./watch.js";

export interface WaitOptions extends CallOptions {
  /** Sees the match as it stands, and then each change. */
  onChange?: (match: Match) => void;
  /** False leaves out the assignments, which `assignments` yields a page at a time. Default: true. */
  withAssignments?: boolean;
}

export interface PageOptions extends CallOptions {
  /** The most to fetch at once. Default and limit: 50,000. */
  pageSize?: number;
}

export interface ExplainOptions extends CallOptions {
  /** Names the other doctors in each set. Without it the explanation can be handed to the applicant. */
  includeMembers?: boolean;
}

export interface ExportOptions extends CallOptions {
  /** Default: "csv", which is by doctor. "html" is the report. */
  format?: `${"" | "named-"}${"" | "hospitals-"}csv` | `explanations-${"csv" | "xlsx"}` | "waiting-csv" | "moves-csv" | "xlsx" | "html";
  /** Starts CSV with the byte-order mark that Excel needs to show accents. */
  bom?: boolean;
}

const largestPage = 50_000;

/** A client of one matchd. Each method tries again while the server is away or busy, for as long as ClientOptions says. */
export class Client {
  /** What an organiser does in a season. */
  readonly seasons: Seasons;
  /** What a participant does, if this client's token is that of their link. */
  readonly me: Me;
  readonly #transport: Transport;

  /** @param url The server's REST address, such as "http://localhost:8080". */
  constructor(url: string | URL, options: ClientOptions = {}) {
    this.#transport = new Transport(url, options);
    this.seasons = new Seasons(this.#transport);
    this.me = new Me(this.#transport);
  }

  /** Solves and audits a market that has no callback hospitals, and stores nothing. */
  async solve(instance: Instance, options: Options = {}, { signal }: CallOptions = {}): Promise<Match> {
    const body: Schemas["v1SolveRequest"] = { instance, options };
    return this.#transport.json({ route: "/v1/solve", body, signal });
  }

  /** Draws a market's lottery many times, and gives everyone's chances. For a large market, give `start` a `simulation`. */
  async simulate(instance: Instance, plan: SimulationPlan = {}, options: Options = {}, { signal }: CallOptions = {}): Promise<Simulation> {
    const body: Schemas["v1SimulateRequest"] = { instance, options, plan };
    return this.#transport.json({ route: "/v1/simulate", body, signal });
  }

  /** Returns all that a stored simulation gave, once it has succeeded. */
  async getSimulation(id: string, { pageSize = largestPage, signal }: PageOptions = {}): Promise<Simulation> {
    const pages: Simulation[] = [];
    for await (const page of this.#transport.pages<Simulation>({ route: "/v1/matches/{id}/simulation", id, query: { pageSize }, signal })) {
      pages.push(page);
    }
    return { ...pages[0], doctors: pages.flatMap((page) => page.doctors ?? []), nextPageToken: "" };
  }

  /** Stores an instance of any size, under a random id if it has none. */
  async upload(instance: Instance, { signal }: CallOptions = {}): Promise<WithId<StoredInstance>> {
    const body: Instance = { ...instance, id: instance.id || randomId("i-") };
    const parts = inParts(body);
    return this.#transport.json(parts ? { route: "/v1/instances/upload", body: parts, signal } : { route: "/v1/instances", body, signal });
  }

  /**
   * Creates a match, under a random id if the request has none. If a reply was lost and the call repeated, the match
   * comes without its host tokens; replaceHostToken issues new ones.
   */
  async start(request: CreateMatchRequest, { signal }: CallOptions = {}): Promise<WithId<Match>> {
    if (typeof request !== "object") throw new TypeError("request: must be an object, such as { instanceId }");
    const body: CreateMatchRequest = { ...request, id: request.id || randomId("m-") };
    return this.#transport.json({ route: "/v1/matches", body, signal });
  }

  /**
   * Returns a match with all its assignments once it has succeeded. It may be unstable: read its verdict. It throws a
   * MatchEndedError if the match failed or was cancelled.
   */
  async wait(id: string, { onChange, withAssignments = true, signal }: WaitOptions = {}): Promise<Match> {
    const match = await watch(this.#transport, id, onChange, signal);
    if (match.state !== "STATE_SUCCEEDED") throw new MatchEndedError(match);
    if (!withAssignments || match.simulation) return match;

    const assignments: Assignment[] = [];
    for await (const assignment of this.assignments(id, { signal })) {
      assignments.push(assignment);
    }
    return { ...match, assignments };
  }

  /** Returns a match as it stands, without its assignments. */
  async getMatch(id: string, { signal }: CallOptions = {}): Promise<WithId<Match>> {
    return this.#transport.json({ route: "/v1/matches/{id}", id, signal });
  }

  /** Yields the stored instances, oldest first. */
  instances({ signal }: CallOptions = {}): AsyncGenerator<StoredInstance> {
    return itemsOf(this.#transport.pages<Schemas["v1ListInstancesResponse"]>({ route: "/v1/instances", signal }), (page) => page.instances);
  }

  /** Yields the matches of one instance or of all, oldest first, without their assignments. */
  matches(instanceId?: string, { signal }: CallOptions = {}): AsyncGenerator<Match> {
    const call: Call = { route: "/v1/matches", query: { instanceId }, signal };
    return itemsOf(this.#transport.pages<Schemas["v1ListMatchesResponse"]>(call), (page) => page.matches);
  }

  /** Stops a match. One that has ended is returned as it is. */
  async cancel(id: string, { signal }: CallOptions = {}): Promise<Match> {
    return this.#transport.json({ route: "/v1/matches/{id}/cancel", id, body: {}, signal });
  }

  /** Yields every assignment of a match that has succeeded. */
  assignments(id: string, { pageSize = largestPage, signal }: PageOptions = {}): AsyncGenerator<Assignment> {
    const call: Call = { route: "/v1/matches/{id}/assignments", id, query: { pageSize }, signal };
    return itemsOf(this.#transport.pages<Schemas["v1ListAssignmentsResponse"]>(call), (page) => page.assignments);
  }

  /** Yields what a match that has succeeded gave each hospital. */
  hospitalResults(id: string, { pageSize = largestPage, signal }: PageOptions = {}): AsyncGenerator<HospitalResult> {
    const call: Call = { route: "/v1/matches/{id}/hospitals", id, query: { pageSize }, signal };
    return itemsOf(this.#transport.pages<Schemas["v1ListHospitalResultsResponse"]>(call), (page) => page.hospitals);
  }

  /** Yields everyone who ranks a callback hospital. Its host's token is enough. */
  applicants(id: string, hospital: string, { pageSize = largestPage, signal }: PageOptions = {}): AsyncGenerator<Applicant> {
    const call: Call = { route: "/v1/matches/{id}/applicants", id, query: { hospital, pageSize }, signal };
    return itemsOf(this.#transport.pages<Schemas["v1ListApplicantsResponse"]>(call), (page) => page.applicants);
  }

  /** Yields every query put in a match, with its answer. */
  journal(id: string, { pageSize = largestPage, signal }: PageOptions = {}): AsyncGenerator<JournalEntry> {
    const call: Call = { route: "/v1/matches/{id}/journal", id, query: { pageSize }, signal };
    return itemsOf(this.#transport.pages<Schemas["v1ListJournalResponse"]>(call), (page) => page.entries);
  }

  /** Says why a doctor did not get each hospital that they ranked higher. */
  async explain(id: string, doctor: string, { includeMembers, signal }: ExplainOptions = {}): Promise<Explanation> {
    const call: Call = { route: "/v1/matches/{id}/explanation", id, query: { doctor, includeMembers }, signal };
    const pages: Explanation[] = [];
    for await (const page of this.#transport.pages<Explanation>(call)) {
      pages.push(page);
    }
    return { ...pages[0], rejections: pages.flatMap((page) => page.rejections ?? []), nextPageToken: "" };
  }

  /** Returns the result of a match that has succeeded as a file. */
  async export(id: string, { format, bom, signal }: ExportOptions = {}): Promise<Blob> {
    return this.#transport.send({ route: "/v1/matches/{id}/export", id, query: { format, bom }, signal }, (reply) => reply.blob());
  }

  /**
   * Answers a callback hospital's queries until its match has ended, whether or not it succeeded. A lone function is
   * `choose`. It throws what a function throws, or a HostError if it returns no answer; the match then waits on.
   */
  async host(matchId: string, hospital: string, preferences: Choose | Preferences, { signal }: CallOptions = {}): Promise<void> {
    const host = new Host(this.#transport, matchId, hospital, signal);
    await host.run(asPreferences(hospital, preferences));
  }

  /** Issues a new token for a callback hospital. The old one stops working. */
  async replaceHostToken(matchId: string, hospital: string, { signal }: CallOptions = {}): Promise<string> {
    const call: Call = { route: "/v1/matches/{id}/tokens", id: matchId, body: { hospital }, signal };
    const { token } = await this.#transport.json<Required<Schemas["v1ReplaceHostTokenResponse"]>>(call);
    return token;
  }
}
