# The REST routes. They stand here, not in the protos, so that those import only well-known types.
type: google.api.Service
config_version: 3
http:
  rules:
    - {selector: matchd.v1.MatchService.Solve, post: /v1/solve, body: "*"}
    - {selector: matchd.v1.MatchService.Simulate, post: /v1/simulate, body: "*"}
    - {selector: matchd.v1.MatchService.Choose, post: /v1/choose, body: "*"}
    - {selector: matchd.v1.MatchService.CheckStability, post: /v1/check, body: "*"}
    - {selector: matchd.v1.MatchService.CheckSubstitutability, post: /v1/substitutability, body: "*"}
    - {selector: matchd.v1.MatchService.ImportInstance, post: /v1/import, body: "*"}
    - {selector: matchd.v1.MatchService.CreateInstance, post: /v1/instances, body: "*"}
    - {selector: matchd.v1.MatchService.ReviseInstance, post: "/v1/instances/{id}/revise", body: "*"}
    - {selector: matchd.v1.MatchService.GetInstance, get: "/v1/instances/{id}"}
    - {selector: matchd.v1.MatchService.ListInstances, get: /v1/instances}
    - {selector: matchd.v1.MatchService.DeleteInstance, delete: "/v1/instances/{id}"}
    - {selector: matchd.v1.MatchService.CreateMatch, post: /v1/matches, body: "*"}
    - {selector: matchd.v1.MatchService.GetMatch, get: "/v1/matches/{id}"}
    - {selector: matchd.v1.MatchService.ListMatches, get: /v1/matches}
    - {selector: matchd.v1.MatchService.WatchMatch, get: "/v1/matches/{id}/watch"}
    - {selector: matchd.v1.MatchService.CancelMatch, post: "/v1/matches/{id}/cancel", body: "*"}
    - {selector: matchd.v1.MatchService.RetryMatch, post: "/v1/matches/{id}/retry", body: "*"}
    - {selector: matchd.v1.MatchService.ExtendMatch, post: "/v1/matches/{id}/extend", body: "*"}
    - {selector: matchd.v1.MatchService.DeleteMatch, delete: "/v1/matches/{id}"}
    - {selector: matchd.v1.MatchService.ListAssignments, get: "/v1/matches/{id}/assignments"}
    - {selector: matchd.v1.MatchService.ListHospitalResults, get: "/v1/matches/{id}/hospitals"}
    - {selector: matchd.v1.MatchService.GetWarnings, get: "/v1/matches/{id}/warnings"}
    - {selector: matchd.v1.MatchService.GetSimulation, get: "/v1/matches/{id}/simulation"}
    - {selector: matchd.v1.MatchService.Explain, get: "/v1/matches/{id}/explanation"}
    - {selector: matchd.v1.MatchService.CompareMatches, get: "/v1/matches/{id}/comparison"}
    - {selector: matchd.v1.MatchService.ListQueries, get: "/v1/matches/{id}/queries"}
    - {selector: matchd.v1.MatchService.AnswerQueries, post: "/v1/matches/{id}/answers", body: "*"}
    - {selector: matchd.v1.MatchService.ListApplicants, get: "/v1/matches/{id}/applicants"}
    - {selector: matchd.v1.MatchService.ListJournal, get: "/v1/matches/{id}/journal"}
    - {selector: matchd.v1.MatchService.ReplaceHostToken, post: "/v1/matches/{id}/tokens", body: "*"}
    - {selector: matchd.v1.MatchService.GetCaller, get: /v1/caller}
