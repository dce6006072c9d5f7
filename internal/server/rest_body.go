package server

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/service"
)

// bufferedBody is a body that has been read whole. It reads as empty: jsonMarshaler takes its data without a copy.
type bufferedBody struct {
	io.ReadCloser
	data []byte
}

// readBody reads a request's body, within the limits on its bytes and on the entries that it may decode to.
func readBody(r *http.Request, config *Config, fromHost bool) (*bufferedBody, error) {
	byteLimit, entryLimit := config.sizeLimits(fromHost)
	if err := byteLimit.Check(r.ContentLength); err != nil {
		return nil, err
	}

	data, err := readDecompressed(r, byteLimit.Value)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, &service.TimeoutError{What: "sending the body", Flag: "client-timeout", After: config.ClientTimeout}
	}
	if err != nil {
		return nil, invalid.Field("body", "cannot be read: "+err.Error())
	}

	if err := byteLimit.Check(int64(len(data))); err != nil {
		return nil, err
	}
	if err := decode.WeighJSON(data, entryLimit); err != nil {
		return nil, err
	}
	return &bufferedBody{ReadCloser: http.NoBody, data: data}, nil
}

// maxPreallocation is how far a stated length is trusted. It is only a claim, and this much is cheap to be wrong about.
const maxPreallocation = 16 << 20

// readDecompressed reads a body up to one byte past maxBytes, which is enough to show that it is too long.
func readDecompressed(r *http.Request, maxBytes int64) ([]byte, error) {
	var body io.Reader
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
		body = r.Body
	case "gzip":
		unzipped, err := gzip.NewReader(io.LimitReader(r.Body, maxBytes))
		if err != nil {
			return nil, err
		}
		body = unzipped
	default:
		return nil, errors.New("its Content-Encoding is " + invalid.Quote(encoding) + ", and only gzip is understood")
	}

	// An unknown length is -1. With MinRead bytes to spare, the buffer need not grow to find the body's end.
	expected := min(max(r.ContentLength, 0), maxPreallocation)
	buffer := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(body, maxBytes+1)); err != nil {
		return nil, err
	}
	return buffer.Bytes(), nil
}

// jsonMarshaler is the gateway's standard marshaler, but with the fast decoder.
type jsonMarshaler struct{ runtime.JSONPb }

var marshaler = &jsonMarshaler{runtime.JSONPb{MarshalOptions: protojson.MarshalOptions{EmitDefaultValues: true}}}

// NewDecoder decodes a bufferedBody. Its io.EOF tells the gateway that there is no body.
func (*jsonMarshaler) NewDecoder(reader io.Reader) runtime.Decoder {
	return runtime.DecoderFunc(func(into any) error {
		body, isBuffered := reader.(*bufferedBody)
		message, isMessage := into.(proto.Message)
		if !isBuffered || !isMessage {
			return io.EOF
		}

		// No body stands for an empty request, but is never meant as an empty market, so there it fails to decode.
		_, isInstance := message.(*pb.Instance)
		if len(body.data) == 0 && !isInstance {
			return io.EOF
		}
		return decode.JSON(body.data, message)
	})
}
