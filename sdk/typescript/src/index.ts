export { Client } from "./client.js";
export type { CallOptions, ExplainOptions, ExportOptions, PageOptions, WaitOptions } from "./client.js";
export { ConnectionError, EndedError, MatchdError } from "./errors.js";
export type { components, operations, paths } from "./openapi.js";
export type { Choose, Preferences } from "./preferences.js";
export type { ClientOptions } from "./transport.js";
export type {
  Assignment, CreateMatchRequest, Doctor, Explanation, Hospital, HospitalResult, Instance, Match, Options, Schemas, StoredInstance,
} from "./types.js";
