// Package tracing follows a call through the queue to the solver's stages, for OpenTelemetry. A span holds the ids of its tenant and
// its match, counts and a status code. It never holds anything from inside a market, nor an error's text, which may quote one.
package tracing

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/version"
)

const name = "matchd"

// Header carries a span from one process to the next, as W3C's Trace Context has it.
const Header = "traceparent"

// Start returns a tracer that the standard variables set up, and that does nothing unless they name an exporter or an endpoint.
// Stop sends what is left.
func Start(ctx context.Context, log *zap.Logger) (tracer trace.Tracer, stop func(), _ error) {
	exporterName := os.Getenv("OTEL_TRACES_EXPORTER")
	endpoint := cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT"))
	switch {
	case strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"), exporterName == "none", exporterName == "" && endpoint == "":
		return noop.Tracer{}, func() {}, nil
	case exporterName != "" && exporterName != "otlp":
		// A cluster may set this for all its pods, and an earlier release would have started.
		log.Warn("no traces are sent, since OTEL_TRACES_EXPORTER is neither otlp nor none")
		return noop.Tracer{}, func() {}, nil
	}

	exporter, err := newExporter(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("tracing: %w", err)
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { log.Warn("tracing failed", zap.Error(err)) }))
	own := resource.WithAttributes(attribute.String("service.name", name), attribute.String("service.version", version.String()))
	service, err := resource.New(ctx, own, resource.WithFromEnv())
	if err != nil {
		otel.Handle(err) // It returns those attributes that it could read.
	}

	provider := sdk.NewTracerProvider(sdk.WithBatcher(exporter), sdk.WithResource(service))
	return provider.Tracer(name), func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		_ = provider.Shutdown(ctx)
	}, nil
}

func newExporter(ctx context.Context) (sdk.SpanExporter, error) {
	if cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), os.Getenv("OTEL_EXPORTER_OTLP_PROTOCOL")) == "grpc" {
		return otlptracegrpc.New(ctx)
	}
	return otlptracehttp.New(ctx)
}

// WithParent returns a context whose spans are children of the one that a Header names, if it names one.
func WithParent(ctx context.Context, parent string) context.Context {
	if parent == "" {
		return ctx
	}
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{Header: parent})
}

// ParentOf is the inverse of WithParent.
func ParentOf(ctx context.Context) string {
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return carrier[Header]
}

// Past records a child of the context's span, which began at some time and ends now.
func Past(ctx context.Context, spanName string, start time.Time, attributes ...attribute.KeyValue) {
	tracer := trace.SpanFromContext(ctx).TracerProvider().Tracer(name)
	_, span := tracer.Start(ctx, spanName, trace.WithTimestamp(start), trace.WithAttributes(attributes...))
	span.End()
}

// Stages has an observer of a run that starts now also record each stage.
func Stages(ctx context.Context, observer solver.Observer) solver.Observer {
	start := time.Now()
	observe := observer.OnStage
	observer.OnStage = func(stage string) {
		observe(stage)
		Past(ctx, stage, start)
		start = time.Now()
	}
	return observer
}
