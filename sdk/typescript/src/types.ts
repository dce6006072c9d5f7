// Short names for the generated types.
import type { components } from "./openapi.js";

/** Every message of the API, by its name in the OpenAPI document. */
export type Schemas = components["schemas"];

export type Answer = Schemas["matchdV1Answer"];
export type Applicant = Schemas["v1Applicant"];
export type Assignment = Schemas["v1Assignment"];
export type CreateMatchRequest = Schemas["v1CreateMatchRequest"];
export type Doctor = Schemas["v1Doctor"];
export type Explanation = Schemas["v1Explanation"];
export type Hospital = Schemas["v1Hospital"];
export type HospitalResult = Schemas["v1HospitalResult"];
export type Instance = Schemas["v1Instance"];
export type JournalEntry = Schemas["v1JournalEntry"];
export type Match = Schemas["v1Match"];
export type Options = Schemas["v1Options"];
export type Participant = Schemas["v1Participant"];
export type Problem = Schemas["v1Problem"];
export type Query = Schemas["v1Query"];
export type Season = Schemas["v1Season"];
export type SeasonRound = Schemas["v1SeasonRound"];
export type Simulation = Schemas["v1Simulation"];
export type SimulationPlan = Schemas["v1SimulationPlan"];
export type Status = Schemas["rpcStatus"];
export type StoredInstance = Schemas["v1StoredInstance"];

/** An instance or a match that has been stored, and so has an id. */
export type WithId<Message> = Message & { id: string };
