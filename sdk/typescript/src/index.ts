export { Client } from "./client.js";
export type { ExplainOptions, ExportOptions, PageOptions, WaitOptions } from "./client.js";
export { ConnectionError, HostError, MatchdError, MatchEndedError, ServerError } from "./errors.js";
export type { components, operations, paths } from "./openapi.js";
export type { Choose, Preferences } from "./preferences.js";
export type { Me, Seasons } from "./seasons.js";
export type { CallOptions, ClientOptions } from "./transport.js";
export type {
  Applicant, Assignment, CreateMatchRequest, Doctor, Explanation, Hospital, HospitalResult, Instance, JournalEntry, Match, Options,
  Participant, Problem, Schemas, Season, SeasonRound, Simulation, SimulationPlan, StoredInstance, WithId,
} from "./types.js";
