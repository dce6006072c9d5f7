package server

import (
	"context"
	"net/http"
	"strconv"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/service"
)

// maxRESTStatusBytes is how large an error may be over REST, which sends it in the body.
const maxRESTStatusBytes = 1 << 20

// writeError writes a status as JSON, with the HTTP headers that go with it.
func writeError(ctx context.Context, mux *runtime.ServeMux, encoder runtime.Marshaler, w http.ResponseWriter, r *http.Request, err error) {
	failure := status.Convert(err)

	// An error from the gateway's own parsing has no details. It is given those of any other bad input.
	if failure.Code() == codes.InvalidArgument && len(failure.Details()) == 0 {
		failure = service.Status(unparsedRequest(failure.Message()), maxRESTStatusBytes)
		err = failure.Err()
	}

	setRetryAfter(w.Header(), failure)
	if failure.Code() == codes.Unauthenticated {
		w = challengeWriter{w}
	}
	runtime.DefaultHTTPErrorHandler(ctx, mux, encoder, w, r, err)
}

func setRetryAfter(header http.Header, failure *status.Status) {
	for _, detail := range failure.Details() {
		if retry, ok := detail.(*errdetails.RetryInfo); ok {
			header.Set("Retry-After", strconv.FormatInt(retry.GetRetryDelay().GetSeconds(), 10))
		}
	}
}

// describeStreamError gives a watch's error the headers that any other has. The gateway writes it by itself, and
// the headers count only if it has written no line yet.
func describeStreamError(ctx context.Context, err error) *status.Status {
	failure := status.Convert(err)
	setRetryAfter(responseHeader(ctx), failure)
	return failure
}

type responseHeaderKey struct{}

// withResponseHeader lets the gateway's hooks, which are given no response, set its headers.
func withResponseHeader(ctx context.Context, header http.Header) context.Context {
	return context.WithValue(ctx, responseHeaderKey{}, header)
}

func responseHeader(ctx context.Context) http.Header {
	return ctx.Value(responseHeaderKey{}).(http.Header)
}

// writeRoutingError keeps the 405 of a wrong method, which the gateway would turn into a 501.
func writeRoutingError(
	ctx context.Context, mux *runtime.ServeMux, encoder runtime.Marshaler, w http.ResponseWriter, r *http.Request, httpStatus int,
) {
	if httpStatus != http.StatusMethodNotAllowed {
		runtime.DefaultRoutingErrorHandler(ctx, mux, encoder, w, r, httpStatus)
		return
	}

	wrongMethod := status.Error(codes.Unimplemented, "this route takes another HTTP method; see /openapi.json")
	runtime.DefaultHTTPErrorHandler(ctx, mux, encoder, w, r, &runtime.HTTPStatusError{HTTPStatus: httpStatus, Err: wrongMethod})
}

// challengeWriter sends a proper WWW-Authenticate challenge, where the gateway would repeat the error's message.
type challengeWriter struct{ http.ResponseWriter }

func (w challengeWriter) WriteHeader(httpStatus int) {
	w.Header().Set("WWW-Authenticate", "Bearer")
	w.ResponseWriter.WriteHeader(httpStatus)
}

// unparsedRequest keeps the gateway's own words as the whole text, since they name the place themselves.
func unparsedRequest(message string) error {
	return problem.Malformed.Says("{error}", message).At(problem.Place{Field: "request", IsInCause: true}).Err()
}
