// Package openapi embeds the generated descriptions of the REST routes.
package openapi

import _ "embed"

// JSON is the OpenAPI 2.0 document, which `buf generate` writes. It lacks the routes that send a file.
//
//go:embed matchd.swagger.json
var JSON []byte

// V3 is the OpenAPI 3.0 document, which has every route. `npm run --prefix sdk/typescript generate` writes it from
// what buf wrote.
//
//go:embed matchd.openapi.json
var V3 []byte
