package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/service"
)

// gateway is the REST routes. It calls the service as a gRPC client inside this process, so that
// both doors share one interceptor.
type gateway struct {
	*runtime.ServeMux
	client pb.MatchServiceClient
}

func newGateway(ctx context.Context, client pb.MatchServiceClient) (*gateway, error) {
	none := func(string) (string, bool) { return "", false }
	g := &gateway{client: client, ServeMux: runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, marshaler),
		runtime.WithIncomingHeaderMatcher(none), runtime.WithOutgoingHeaderMatcher(none), // Authorization always passes
		runtime.WithMetadata(func(_ context.Context, r *http.Request) metadata.MD { return metadata.Pairs(peerHeader, r.RemoteAddr) }),
		runtime.WithDisablePathLengthFallback(),
		runtime.WithErrorHandler(writeError), runtime.WithRoutingErrorHandler(writeRoutingError),
	)}
	return g, errors.Join(
		pb.RegisterMatchServiceHandlerClient(ctx, g.ServeMux, client),
		g.HandlePath(http.MethodGet, "/v1/instances/{id}/content", g.content),
		g.HandlePath(http.MethodGet, "/v1/matches/{id}/export", func(w http.ResponseWriter, r *http.Request, path map[string]string) {
			g.export(w, r, path["id"], r.URL.Query().Get("format"))
		}),
		g.HandlePath(http.MethodGet, "/v1/matches/{id}/report", func(w http.ResponseWriter, r *http.Request, path map[string]string) {
			g.export(w, r, path["id"], "html")
		}),
	)
}

var marshaler = &jsonMarshaler{runtime.JSONPb{MarshalOptions: protojson.MarshalOptions{EmitDefaultValues: true}}}

// jsonMarshaler is the standard one with the fast decoder.
type jsonMarshaler struct{ runtime.JSONPb }

func (*jsonMarshaler) NewDecoder(r io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(into any) error {
		body, isRead := r.(*bufferedBody)
		message, isMessage := into.(proto.Message)
		if _, isInstance := into.(*pb.Instance); !isRead || !isMessage || len(body.data) == 0 && !isInstance {
			return io.EOF // no body is an empty request, but is never meant as an empty market
		}
		return decode.JSON(body.data, message)
	})
}

func writeError(ctx context.Context, mux *runtime.ServeMux, m runtime.Marshaler, w http.ResponseWriter, r *http.Request, err error) {
	if s := status.Convert(err); s.Code() == codes.InvalidArgument && len(s.Details()) == 0 { // from the gateway's own parsing
		err = service.Status(&invalid.Error{Problems: []invalid.Problem{{Field: "request", Message: s.Message()}}}, maxStatusBytes[restDoor]).Err()
	}
	for _, detail := range status.Convert(err).Details() {
		if retry, ok := detail.(*errdetails.RetryInfo); ok {
			w.Header().Set("Retry-After", strconv.FormatInt(retry.GetRetryDelay().GetSeconds(), 10))
		}
	}
	if status.Code(err) == codes.Unauthenticated {
		w = challengeWriter{w}
	}
	runtime.DefaultHTTPErrorHandler(ctx, mux, m, w, r, err)
}

// writeRoutingError keeps the 405 of a wrong method, which the gateway would turn into a 501.
func writeRoutingError(ctx context.Context, mux *runtime.ServeMux, m runtime.Marshaler, w http.ResponseWriter, r *http.Request, code int) {
	if code != http.StatusMethodNotAllowed {
		runtime.DefaultRoutingErrorHandler(ctx, mux, m, w, r, code)
		return
	}
	runtime.DefaultHTTPErrorHandler(ctx, mux, m, w, r, &runtime.HTTPStatusError{HTTPStatus: code, Err: status.Error(codes.Unimplemented, "this route takes another HTTP method; see /openapi.json")})
}

// challengeWriter sends a proper challenge, where the gateway would repeat the error's message.
type challengeWriter struct{ http.ResponseWriter }

func (c challengeWriter) WriteHeader(code int) {
	c.Header().Set("WWW-Authenticate", "Bearer")
	c.ResponseWriter.WriteHeader(code)
}

func (g *gateway) refuse(w http.ResponseWriter, r *http.Request, err error) {
	writeError(r.Context(), g.ServeMux, marshaler, w, r, service.Status(err, maxStatusBytes[restDoor]).Err())
}

func (g *gateway) content(w http.ResponseWriter, r *http.Request, path map[string]string) {
	binary, _ := strconv.ParseBool(r.URL.Query().Get("binary"))
	mediaType := map[bool]string{false: "application/json", true: "application/x-protobuf"}[binary]
	g.download(w, r, mediaType, func(ctx context.Context) (grpc.ServerStreamingClient[pb.Chunk], error) {
		return g.client.DownloadInstance(ctx, &pb.DownloadInstanceRequest{Id: path["id"], Binary: binary})
	})
}

func (g *gateway) export(w http.ResponseWriter, r *http.Request, id, name string) {
	format, _ := report.FormatNamed(name) // the service refuses an unknown one
	g.download(w, r, format.MediaType, func(ctx context.Context) (grpc.ServerStreamingClient[pb.Chunk], error) {
		return g.client.ExportMatch(ctx, &pb.ExportMatchRequest{Id: id, Format: name})
	})
}

// download writes a stream of chunks as a plain file.
func (g *gateway) download(w http.ResponseWriter, r *http.Request, mediaType string, call func(context.Context) (grpc.ServerStreamingClient[pb.Chunk], error)) {
	ctx, err := runtime.AnnotateContext(r.Context(), g.ServeMux, r, "")
	var stream grpc.ServerStreamingClient[pb.Chunk]
	if err == nil {
		stream, err = call(ctx)
	}
	for begun := false; err == nil; begun = true {
		var chunk *pb.Chunk
		chunk, err = stream.Recv()
		if errors.Is(err, io.EOF) {
			return
		} else if err == nil {
			w.Header().Set("Content-Type", mediaType)
			_, err = w.Write(chunk.GetData())
		}
		if err != nil && begun {
			panic(http.ErrAbortHandler) // net/http's way to break the connection, so that part of a file is not taken for the whole
		}
	}
	g.refuse(w, r, err)
}
