// Package openapi embeds the generated description of the REST routes.
package openapi

import _ "embed"

// JSON is the OpenAPI 2.0 document.
//
//go:embed matchd.swagger.json
var JSON []byte
