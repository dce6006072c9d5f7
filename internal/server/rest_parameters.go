package server

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.uber.org/zap"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/matchd/matchd/internal/problem"
)

// A query parameter that a route does not read is most likely a slip. Earlier releases took such calls, so they still
// succeed, with a warning in a header and in the log.

const warningHeader = "Matchd-Warning"

func (g *gateway) warn(ctx context.Context, warning string) {
	ascii := strconv.QuoteToASCII(warning)
	responseHeader(ctx).Add(warningHeader, strings.ReplaceAll(ascii[1:len(ascii)-1], `\"`, `"`))
}

// warnOfUnknownParameters looks at a request that has been routed to a generated handler.
func (g *gateway) warnOfUnknownParameters(ctx context.Context, r *http.Request) {
	fullName, _ := runtime.RPCMethod(ctx)
	if r.URL.RawQuery == "" {
		return
	}
	found, _ := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(strings.ReplaceAll(strings.Trim(fullName, "/"), "/",
		".")))
	method, isRPC := found.(protoreflect.MethodDescriptor)
	if !isRPC {
		return
	}
	var known []string
	if r.Method != http.MethodPost && r.Method != http.MethodPut { // which takes everything from its body
		fields := method.Input().Fields()
		for i := range fields.Len() {
			known = append(known, fields.Get(i).JSONName(), string(fields.Get(i).Name()))
		}
	}
	g.warnOfParametersBut(r, known...)
}

func (g *gateway) warnOfParametersBut(r *http.Request, known ...string) {
	const mostWarnings = 5
	isKnown := func(name string) bool {
		field, _, _ := strings.Cut(name, ".") // as in wait.seconds
		return slices.Contains(known, field)
	}
	unknown := slices.DeleteFunc(slices.Sorted(maps.Keys(r.URL.Query())), isKnown)
	for _, name := range unknown[:min(len(unknown), mostWarnings)] {
		hint := problem.Suggest(name, slices.Values(known))
		if r.Method == http.MethodPost {
			hint = "; this route reads only its body"
		}
		g.warn(r.Context(), "the query parameter "+problem.Quote(name)+" is unknown, and was ignored"+hint)
	}
	if len(unknown) > 0 {
		g.log.Warn("unknown query parameters were ignored", zap.String("names", problem.List(unknown)), zap.String("from", r.RemoteAddr))
	}
}

// isTrue reads a query parameter that is true or false.
func (g *gateway) isTrue(r *http.Request, name string) bool {
	text := r.URL.Query().Get(name)
	value, err := strconv.ParseBool(text)
	if err != nil && text != "" {
		g.warn(r.Context(), "the query parameter "+name+" is neither true nor false, and was taken for false")
	}
	return value
}
