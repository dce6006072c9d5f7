version: v2
plugins:
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-go]
    out: gen
    opt: paths=source_relative
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-go-grpc]
    out: gen
    opt: paths=source_relative
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-grpc-gateway]
    out: gen
    opt: [paths=source_relative, grpc_api_configuration=proto/rest.yaml]
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-openapiv2]
    out: gen/openapi
    strategy: all
    opt:
      - grpc_api_configuration=proto/rest.yaml
      - openapi_configuration=proto/openapi.yaml
      - allow_merge=true
      - merge_file_name=matchd
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-openapiv2]
    out: gen/openapi
    strategy: all
    opt:
      - grpc_api_configuration=gen/openapi/downloads.yaml
      - allow_merge=true
      - merge_file_name=downloads
