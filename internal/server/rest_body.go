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
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/service"
)

// bufferedBody is a body that has been read whole. It reads as empty: jsonMarshaler takes its data without a copy.
type bufferedBody struct {
	io.ReadCloser
	data []byte
}

// readBody reads a request's body, within the limits on its bytes and on the entries that it may decode to. It
// reserves memory as it goes. A zipped body is measured before it is unzipped into memory.
func readBody(r *http.Request, config *Config, fromOperator bool, share *memory.Share) (*bufferedBody, error) {
	byteLimit, _ := config.sizeLimits(fromOperator)
	if !fromOperator {
		share = nil // such a body is small, and a host's answers must not wait for memory
	}
	isZipped, err := isGzip(r)
	if err != nil {
		return nil, err
	}
	if err := byteLimit.Check(r.ContentLength); err != nil {
		return nil, err
	}
	sent, err := readReserving(r, byteLimit, share)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, &service.TimeoutError{What: "sending the body", Flag: "client-timeout", After: config.ClientTimeout}
	}
	if err != nil {
		return nil, unreadable(err)
	}

	body := sentBody{data: sent, isZipped: isZipped, limit: byteLimit}
	size, err := body.measure(config, fromOperator)
	if err != nil {
		return nil, err
	}
	if err := share.Grow(max(0, memory.ForMarket(size.Bytes, size.Units())-int64(len(sent)))); err != nil {
		return nil, err
	}
	if !body.isZipped {
		return &bufferedBody{ReadCloser: http.NoBody, data: sent}, nil
	}
	unzipped := bytes.NewBuffer(make([]byte, 0, size.Bytes+bytes.MinRead))
	if err := body.copyTo(unzipped); err != nil {
		return nil, err
	}
	return &bufferedBody{ReadCloser: http.NoBody, data: unzipped.Bytes()}, nil
}

// isGzip refuses any other encoding of a body.
func isGzip(r *http.Request) (bool, error) {
	encoding := strings.ToLower(r.Header.Get("Content-Encoding"))
	if encoding != "" && encoding != "identity" && encoding != "gzip" {
		return false, problem.Malformed.Says(`cannot be read: its Content-Encoding is "{encoding}", and only gzip is understood`, encoding).
			In("body")
	}
	return encoding == "gzip", nil
}

// unreadable puts an error from reading a body in a client's terms.
func unreadable(err error) error {
	if _, pastLimit := errors.AsType[*limits.Error](err); pastLimit {
		return err
	}
	return problem.Malformed.Says("cannot be read: {error}", err.Error()).In("body")
}

// firstBufferBytes is how far a stated length is trusted at first. It is only a claim, and this much is cheap to be
// wrong about. From there the buffer grows by growthFactor.
const (
	firstBufferBytes = 16 << 20
	growthFactor     = 8
)

// readReserving reads a body as it was sent, and grows a share before it allocates.
func readReserving(r *http.Request, byteLimit limits.Limit, share *memory.Share) ([]byte, error) {
	var data []byte
	for {
		if len(data) == cap(data) {
			room := nextCapacity(int64(len(data)), r.ContentLength, byteLimit.Value)
			if err := share.Grow(room - int64(len(data))); err != nil {
				return nil, err
			}
			data = append(make([]byte, 0, room), data...)
		}
		n, readErr := r.Body.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		if err := byteLimit.Check(int64(len(data))); err != nil {
			return nil, err
		}
		if errors.Is(readErr, io.EOF) {
			return data, nil
		}
		if readErr != nil {
			return nil, readErr
		}
	}
}

// nextCapacity returns the room for a body that has filled its buffer. That is one byte more than it may have, which
// is enough to find its end or to show that it is too long.
func nextCapacity(filled, stated, maxBytes int64) int64 {
	if stated < 0 { // the length is not known
		return min(max(2*filled, 64<<10), maxBytes+1)
	}
	return min(max(growthFactor*filled, firstBufferBytes), stated+1)
}

// sentBody is a body as it was sent.
type sentBody struct {
	data     []byte
	isZipped bool
	limit    limits.Limit // on its bytes once unzipped
}

// copyTo writes the body unzipped.
func (b sentBody) copyTo(w io.Writer) error {
	if !b.isZipped {
		_, err := w.Write(b.data)
		return err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(b.data))
	if err != nil {
		return unreadable(err)
	}
	length, err := io.Copy(w, io.LimitReader(unzipped, b.limit.Value+1))
	if err != nil {
		return unreadable(err)
	}
	return b.limit.Check(length)
}

// measure holds a body to the limits on the entries that it may decode to, before it is decoded.
func (b sentBody) measure(config *Config, fromOperator bool) (size decode.Size, _ error) {
	_, entryLimit := config.sizeLimits(fromOperator)
	if err := b.copyTo(&size); err != nil {
		return size, err
	}
	if err := size.Check(entryLimit); err != nil {
		return size, err
	}
	if fromOperator && size.NeedsCensus(&config.Limits) {
		return size, b.checkCensus(&config.Limits)
	}
	return size, nil
}

func (b sentBody) checkCensus(l *limits.Limits) error {
	var census decode.JSONCensus
	if err := b.copyTo(&census); err != nil {
		return err
	}
	return census.Check(l)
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
