//go:build ruleguard

package tools

import _ "github.com/quasilyte/go-ruleguard/dsl" // the linter compiles the project's rules of style in each module
