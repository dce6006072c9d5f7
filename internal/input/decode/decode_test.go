package decode

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// samples returns instances of every class, and requests that hold them.
func samples() (messages []proto.Message) {
	for seed, maker := range slices.Concat(mt.Substitutable, mt.Unproven, []mt.Maker{mt.Table([2]bool{true, true})}) {
		instance := mt.NewDraw(seed, seed%2 == 0).Market(4, maker)
		messages = append(messages, instance, &pb.SolveRequest{Instance: instance, Options: &pb.Options{Seed: "é\n"}})
	}
	return messages
}

var oddJSON = []string{
	`{"hospitals": [], "doctors": [{"id": "\u00e9\ud83d\ude00é", "ranking": null, "ranks": ["1", 2.0, -3]}]}`,
	`{"hospitals": [{"oracle": {"table": {"sets": [{"doctors": []}]}}}]}`,
	`{"doctors": [{"id": "hospitals", "tags": ["\"hospitals\":[{}]"]}], "id": "x", "hospitals": [{"id": "h"}]}`,
	`{"doctors": [], "doctors": []}`, `{"doctors": [{"id": "a", "id": "b"}]}`, `{"doctors": [{},]}`, `{} x`, "{}\x00", `{"doctors": [null]}`,
	`{"hospitals": [{"oracle": {"valuation": {"values": {"a": -0, "b": 1e2, "c": 0.1234567890123456789, "d": "NaN"}}}}]}`,
	`{"hospitals": [{"oracle": {"valuation": {"values": {"a": - 1}}}}]}`, `{"hospitals": [{"oracle": {"valuation": {"values": {"a": 1, "a": 2}}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {"capacity": 01}}}]}`, `{"hospitals": [{"oracle": {"ranked": {"capacity": 2147483648}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {"accept_unlisted": true, "acceptUnlisted": false}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {}, "valuation": {}}}]}`, `{"instance": {}, "instance": {}}`, `{"options": {"x": 1}, "instance": {}}`,
}

type decoders struct {
	fast     func([]byte, proto.Message) bool
	standard func([]byte, proto.Message) error
}

var (
	jsonDecoders   = decoders{fastJSON, protojson.Unmarshal}
	binaryDecoders = decoders{fastBinary, proto.Unmarshal}
)

// agree checks that what the fast decoder accepts, the standard one decodes to the same. The rest it
// decodes itself. Whatever loads must also compile and solve without a panic.
func (d decoders) agree(t *testing.T, data []byte) {
	t.Helper()
	for _, got := range []proto.Message{&pb.Instance{}, &pb.SolveRequest{}} {
		want := got.ProtoReflect().New().Interface()
		if err := d.standard(data, want); d.fast(data, got) && (err != nil || !proto.Equal(got, want)) {
			t.Fatalf("%q: the fast decoder gave %v, and the standard one %v, %v", data, got, want, err)
		}
		instance, _ := want.(*pb.Instance)
		if m, err := market.Compile(instance, limits.Default()); err == nil && len(m.Callbacks()) == 0 {
			o, _ := solver.Resolve(&pb.Options{Proposer: pb.Proposer(len(data) % 3), MaxSearchSteps: 1e6}, limits.Default())
			if _, err := solver.Solve(t.Context(), m, o, nil); err != nil {
				t.Fatalf("%q: %v", data, err)
			}
		}
	}
}

func corpus(tb testing.TB, marshal func(proto.Message) ([]byte, error)) (all [][]byte) {
	tb.Helper()
	for _, message := range samples() {
		data, err := marshal(message)
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, data)
	}
	return all
}

func FuzzJSON(f *testing.F) {
	for _, data := range corpus(f, protojson.Marshal) {
		f.Add(data)
	}
	for _, text := range oddJSON {
		f.Add([]byte(text))
	}
	f.Fuzz(jsonDecoders.agree)
}

func FuzzBinary(f *testing.F) {
	all := corpus(f, proto.Marshal)
	for i, data := range all {
		f.Add(data)
		f.Add(slices.Concat(data, all[(i+2)%len(all)]))
	}
	f.Fuzz(binaryDecoders.agree)
}

func TestTheDecodersAgreeOnMutatedInput(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i, d := range []decoders{jsonDecoders, binaryDecoders} {
		all := corpus(t, []func(proto.Message) ([]byte, error){protojson.Marshal, proto.MarshalOptions{Deterministic: true}.Marshal}[i])
		for j, data := range all {
			if !d.fast(data, samples()[j%2].ProtoReflect().New().Interface()) {
				t.Errorf("the fast decoder gave up on %q", data)
			}
			for range 200 {
				at := random.IntN(len(data))
				from := random.IntN(len(data))
				d.agree(t, slices.Concat(data[:at], data[from:min(len(data), from+random.IntN(3))], data[min(len(data), at+random.IntN(3)):]))
			}
		}
	}
}

func TestJSONInAnyUnicodeEncoding(t *testing.T) {
	const text = `{"doctors": [{"id": "Zoë"}]}`
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, _ := unicode.UTF16(order, mark).NewEncoder().Bytes([]byte(text))
			for _, data := range [][]byte{wide, []byte("\xef\xbb\xbf" + text)} {
				var instance pb.Instance
				if err := JSON(data, &instance); err != nil || instance.GetDoctors()[0].GetId() != "Zoë" {
					t.Errorf("%q: got %v, %v", data, &instance, err)
				}
			}
		}
	}
}

func TestAnUnknownJSONFieldIsNamedWithItsPlace(t *testing.T) {
	err := JSON([]byte("{\"doctors\": [\n{\"rankng\": []}]}"), &pb.Instance{})
	if err == nil || !strings.HasSuffix(err.Error(), `(line 2:2): unknown field "rankng"; did you mean "ranking"?`) {
		t.Errorf("got %v", err)
	}
}

func TestTinyElementsAreRefusedBeforeDecoding(t *testing.T) {
	limit := limits.Default().Entries
	limit.Value = 100_000
	instance := (*pb.Instance)(nil).ProtoReflect().Descriptor()
	for count, refused := range map[int]bool{20_000: false, 50_000: true} {
		fromJSON := WeighJSON(bytes.Repeat([]byte("{},"), count), limit)
		fromBinary := WeighBinary(bytes.Repeat([]byte{0x12, 0}, count), instance, limit)
		if (fromJSON != nil) != refused || (fromBinary != nil) != refused {
			t.Errorf("%d empty doctors: got %v and %v", count, fromJSON, fromBinary)
		}
	}
}
