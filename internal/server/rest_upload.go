package server

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
)

// uploadPath is UploadInstance over REST. Its body has a line of JSON for each part. It is read a part at a time, once
// the call has been admitted, so it passes the same checks as the stream does over gRPC and has no limit of its own.
const uploadPath = "/v1/instances/upload"

const uploadMethod = pb.MatchService_UploadInstance_FullMethodName

func (g *restGuard) serveUpload(w http.ResponseWriter, r *http.Request, controller *http.ResponseController) {
	body := &uploadTransport{request: r, limit: g.config.Limits.RequestBytes}
	// The call has its own deadline for each part. A read that it has given up on must end before this handler does.
	_ = controller.SetReadDeadline(time.Time{})
	err := g.serve(r.Context(), incomingCall{
		method:         uploadMethod,
		caller:         new(auth.CallerOf(r.Context())),
		maxStatusBytes: maxRESTStatusBytes,
		transport:      body,
		handler:        g.upload,
	})
	if err == nil {
		runtime.ForwardResponseMessage(r.Context(), g.gateway.ServeMux, marshaler, w, r, body.reply)
		return
	}

	_ = controller.SetReadDeadline(time.Now().Add(g.config.ClientTimeout))
	if body.reading.TryLock() {
		g.discardBody(r)
	} else {
		_ = controller.SetReadDeadline(time.Now())
		body.reading.Lock()
	}
	body.hasEnded = true
	body.reading.Unlock()
	writeError(r.Context(), g.gateway.ServeMux, marshaler, w, r, err)
}

// uploadTransport is the handler's end of an upload.
type uploadTransport struct {
	noMetadata
	request *http.Request
	limit   limits.Limit // on the bytes of a part
	reply   proto.Message

	// reading guards the body and the rest.
	reading  sync.Mutex
	hasEnded bool
	lines    *bufio.Reader
	number   int // of the last line read
}

func (t *uploadTransport) receive() (receivedMessage, error) {
	t.reading.Lock()
	defer t.reading.Unlock()
	if t.hasEnded {
		return nil, context.Canceled
	}
	if t.lines == nil {
		if err := t.open(); err != nil {
			return nil, err
		}
	}
	for {
		line, err := t.readLine()
		switch {
		case err != nil && !errors.Is(err, errLastLine):
			return nil, unreadable(err)
		case len(bytes.TrimSpace(line)) > 0:
			return jsonPart{line, t.number}, nil
		case err != nil && t.number == 1:
			return nil, problem.Missing.Says("is empty; give a line of JSON for each part of the instance").In("body")
		case err != nil:
			return nil, io.EOF
		}
	}
}

func (t *uploadTransport) open() error {
	isZipped, err := isGzip(t.request)
	if err != nil {
		return err
	}
	var body io.Reader = t.request.Body
	if isZipped {
		body, err = gzip.NewReader(body)
		if err != nil {
			return unreadable(err)
		}
	}
	t.lines = bufio.NewReaderSize(body, 64<<10)
	return nil
}

// errLastLine says that the body has ended as it should. One that breaks off gives io.ErrUnexpectedEOF.
var errLastLine = errors.New("the body has ended")

func (t *uploadTransport) readLine() (line []byte, _ error) {
	t.number++
	for {
		piece, err := t.lines.ReadSlice('\n')
		line = append(line, piece...)
		if err := t.limit.Check(int64(len(line))); err != nil {
			return nil, err
		}
		if errors.Is(err, io.EOF) {
			return line, errLastLine
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return line, err
		}
	}
}

func (t *uploadTransport) SendMsg(reply any) error {
	t.reply = reply.(proto.Message)
	return nil
}

// jsonPart is a receivedMessage that is a line of an upload.
type jsonPart struct {
	text []byte
	line int
}

func (p jsonPart) unpack(ctx context.Context, into proto.Message, config *Config, _ policy) error {
	size, err := sentBody{data: p.text}.measure(config, true)
	if err != nil {
		return err
	}
	if err := memory.ShareOf(ctx).Grow(memory.ForMarket(size.Bytes, size.Units())); err != nil {
		return err
	}
	if err := decode.JSON(p.text, into); err != nil {
		return problem.Malformed.Says("{error}", err.Error()).In(fmt.Sprintf("body line %d", p.line))
	}
	return nil
}
