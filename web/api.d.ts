// The API's messages, for the scripts' type annotations.
type Schemas = import("../sdk/typescript/src/openapi.js").components["schemas"];

declare namespace Api {
  type Answer = Schemas["matchdV1Answer"];
  type Applicants = Schemas["v1ListApplicantsResponse"];
  type Assignment = Schemas["v1Assignment"];
  type Caller = Schemas["v1Caller"];
  type Changes = Schemas["v1Changes"];
  type Choice = Schemas["v1Choice"];
  type Choices = Schemas["v1Choices"];
  type Entry = Schemas["v1Entry"];
  type MailKind = Schemas["v1MailKind"];
  type Me = Schemas["v1Me"];
  type Participant = Schemas["v1Participant"];
  type Progress = Schemas["v1Progress"];
  type Reply = Schemas["v1Reply"];
  type Season = Schemas["v1Season"];
  type SeasonRound = Schemas["v1SeasonRound"];
  type Entered = Schemas["v1EnterAnswersResponse"];
  type Letter = Schemas["v1Letter"];
  type Links = Schemas["v1CreateLinksResponse"];
  type ColumnPreview = Schemas["v1ColumnPreview"];
  type EarlierAnswers = Schemas["v1EarlierAnswers"];
  type MatchLabels = Schemas["v1MatchLabels"];
  type RowPreview = Schemas["v1RowPreview"];
  type Simulation = Schemas["v1Simulation"];
  type StandingOrder = Schemas["v1StandingOrder"];
  type HospitalResult = Schemas["v1HospitalResult"];
  type Import = Schemas["v1ImportInstanceResponse"];
  type Instance = Schemas["v1Instance"];
  type JournalEntry = Schemas["v1JournalEntry"];
  type Layout = Schemas["v1Layout"];
  type Match = Schemas["v1Match"];
  type Move = Schemas["v1Move"];
  type Options = Schemas["v1Options"];
  type Problem = Schemas["v1Problem"];
  type Problems = Schemas["v1Problems"];
  type Queries = Schemas["v1ListQueriesResponse"];
  type Query = Schemas["v1Query"];
  type Remedy = Schemas["v1Remedy"];
  type Role = Schemas["v1TableLayoutRole"];
  type Status = Schemas["rpcStatus"];
  type StoredInstance = Schemas["v1StoredInstance"];
  type TableFile = Schemas["v1TableFile"];
  type TableLayout = Schemas["v1TableLayout"];
  type TablePreview = Schemas["v1TablePreview"];
  type Terms = Required<Omit<Schemas["v1Terms"], "priorities">>;
  type Use = keyof Schemas["v1TableColumns"];

  /** The replies of the routes that come in pages. */
  interface Pages {
    applicants: Applicants;
    assignments: Schemas["v1ListAssignmentsResponse"];
    comparison: Schemas["v1MatchComparison"];
    explanation: Schemas["v1Explanation"];
    hospitals: Schemas["v1ListHospitalResultsResponse"];
    instances: Schemas["v1ListInstancesResponse"];
    journal: Schemas["v1ListJournalResponse"];
    matches: Schemas["v1ListMatchesResponse"];
    names: Schemas["v1ListNamesResponse"];
    participants: Schemas["v1ListParticipantsResponse"];
    seasons: Schemas["v1ListSeasonsResponse"];
    simulation: Simulation;
    waiting: Schemas["v1ListWaitingResponse"];
  }
}
