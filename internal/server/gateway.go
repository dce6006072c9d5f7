package server

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/service"
)

// gateway is the REST routes: those generated from the proto files, and three that download files. It calls the
// service through a client, so that REST calls pass the same interceptor as gRPC ones.
type gateway struct {
	*runtime.ServeMux
	client pb.MatchServiceClient
	log    *zap.Logger
}

func newGateway(ctx context.Context, conn grpc.ClientConnInterface, log *zap.Logger) (*gateway, error) {
	client := pb.NewMatchServiceClient(conn)
	g := &gateway{client: client, log: log}
	// No header becomes metadata: restGuard has put the caller in the context.
	noHeaders := func(string) (string, bool) { return "", false }
	// This is the one hook that is told of both the request and its RPC.
	onRouted := func(ctx context.Context, r *http.Request) metadata.MD {
		g.warnOfUnknownParameters(ctx, r)
		return nil
	}
	mux := runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, marshaler),
		runtime.WithIncomingHeaderMatcher(noHeaders),
		runtime.WithOutgoingHeaderMatcher(noHeaders),
		runtime.WithMetadata(onRouted),
		runtime.WithDisablePathLengthFallback(), // which would take a form's POST for a GET
		runtime.WithErrorHandler(writeError),
		runtime.WithStreamErrorHandler(describeStreamError),
		runtime.WithRoutingErrorHandler(writeRoutingError),
	)
	if err := pb.RegisterMatchServiceHandlerClient(ctx, mux, client); err != nil {
		return nil, err
	}

	if err := pb.RegisterSeasonServiceHandlerClient(ctx, mux, pb.NewSeasonServiceClient(conn)); err != nil {
		return nil, err
	}
	g.ServeMux = mux
	for pattern, handler := range g.downloads() {
		if err := mux.HandlePath(http.MethodGet, pattern, handler); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// downloads returns the handlers of the routes that send a file, by their paths.
func (g *gateway) downloads() map[string]runtime.HandlerFunc {
	return map[string]runtime.HandlerFunc{
		"/v1/instances/{id}/content": g.serveContent,
		"/v1/matches/{id}/export":    g.serveExport,
		"/v1/matches/{id}/report":    g.serveReport,
	}
}

// refuse writes an error as the generated routes do.
func (g *gateway) refuse(w http.ResponseWriter, r *http.Request, err error) {
	writeError(r.Context(), g.ServeMux, marshaler, w, r, service.Status(err, maxRESTStatusBytes).Err())
}

// chunkStream is the reply of an RPC that sends a file.
type chunkStream = grpc.ServerStreamingClient[pb.Chunk]

func (g *gateway) serveContent(w http.ResponseWriter, r *http.Request, pathParams map[string]string) {
	g.warnOfParametersBut(r, "binary")
	binary := g.isTrue(r, "binary")
	mediaType := "application/json"
	if binary {
		mediaType = "application/x-protobuf"
	}

	g.download(w, r, mediaType, func(ctx context.Context) (chunkStream, error) {
		return g.client.DownloadInstance(ctx, &pb.DownloadInstanceRequest{Id: pathParams["id"], Binary: binary})
	})
}

func (g *gateway) serveExport(w http.ResponseWriter, r *http.Request, pathParams map[string]string) {
	g.warnOfParametersBut(r, "format", "bom", "beforeId")
	g.export(w, r, pathParams["id"], r.URL.Query().Get("format"))
}

func (g *gateway) serveReport(w http.ResponseWriter, r *http.Request, pathParams map[string]string) {
	g.warnOfParametersBut(r, "bom")
	g.export(w, r, pathParams["id"], "html")
}

func (g *gateway) export(w http.ResponseWriter, r *http.Request, matchID, formatName string) {
	format, _ := report.FormatNamed(formatName) // the service refuses an unknown one
	g.download(w, r, format.MediaType, func(ctx context.Context) (chunkStream, error) {
		return g.client.ExportMatch(ctx, &pb.ExportMatchRequest{Id: matchID, Format: formatName, Bom: g.isTrue(r, "bom"),
			BeforeId: r.URL.Query().Get("beforeId")})
	})
}

// download starts a call, and writes its chunks as a plain file.
func (g *gateway) download(w http.ResponseWriter, r *http.Request, mediaType string, start func(context.Context) (chunkStream, error)) {
	ctx, err := runtime.AnnotateContext(r.Context(), g.ServeMux, r, "")
	if err != nil {
		g.refuse(w, r, err)
		return
	}
	stream, err := start(ctx)
	if err != nil {
		g.refuse(w, r, err)
		return
	}

	begun, err := writeChunks(w, mediaType, stream)
	if err == nil {
		return
	}
	if begun {
		// The status has been sent. This is net/http's way to break the connection, so that part of a file is
		// not taken for the whole.
		panic(http.ErrAbortHandler)
	}
	g.refuse(w, r, err)
}

// writeChunks copies a stream to a response, and reports whether any chunk was written.
func writeChunks(w http.ResponseWriter, mediaType string, stream chunkStream) (begun bool, err error) {
	for {
		chunk, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return begun, nil
		}
		if err != nil {
			return begun, err
		}

		if !begun {
			w.Header().Set("Content-Type", mediaType)
		}
		if _, err := w.Write(chunk.GetData()); err != nil {
			return begun, err
		}
		begun = true
	}
}
