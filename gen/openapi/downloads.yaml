# The routes that send or take a file. The server has handlers of its own for them, so they are not in proto/rest.yaml. From
# this, buf writes downloads.swagger.json, which goes into the OpenAPI 3 document.
type: google.api.Service
config_version: 3
http:
  rules:
    - {selector: matchd.v1.MatchService.DownloadInstance, get: "/v1/instances/{id}/content"}
    - {selector: matchd.v1.MatchService.ExportMatch, get: "/v1/matches/{id}/export"}
    - {selector: matchd.v1.MatchService.UploadInstance, post: /v1/instances/upload, body: "*"}
