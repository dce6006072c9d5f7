package decode_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/limits"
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
	withCap := mt.NewDraw(1, true)
	withCouples := mt.NewDraw(2, false)
	for _, instance := range []*pb.Instance{
		withCap.AddSecured(withCap.AddCap(withCap.Market(4, mt.Minimum), mt.RankedCap)),
		withCouples.AddCouples(withCouples.Market(4, mt.Apart)),
	} {
		instance.Title = "Spring"
		instance.Doctors[0].Name = "First"
		messages = append(messages, instance, &pb.SolveRequest{Instance: instance})
	}
	result := &pb.Match{Id: "m", Options: &pb.Options{Seed: "s"}, Assignments: []*pb.Assignment{
		{Doctor: "a", Hospital: new("h"), Rank: new(int32(2)), Category: new("c"), Accepted: new(true)}, {Doctor: "b"},
		{Doctor: "c", Places: []*pb.AssignedPlace{{Hospital: "h"}}, Declined: new("k")},
	}}
	messages = append(messages, result, result)
	return messages
}

// oddJSON is input at the edge of the plain forms, or past it.
var oddJSON = []string{
	// Valid forms that only the standard decoder knows.
	`{"hospitals": [], "doctors": [{"id": "\u00e9\ud83d\ude00é", "ranking": null, "ranks": ["1", 2.0, -3]}]}`,
	`{"hospitals": [{"oracle": {"valuation": {"values": {"a": -0, "b": 1e2, "c": 0.1234567890123456789, "d": "NaN"}}}}]}`,

	// Text that the second core could mistake for the key of the other list.
	`{"hospitals": [{"oracle": {"table": {"sets": [{"doctors": []}]}}}]}`,
	`{"doctors": [], "sharedCaps": [{"hospitals": []}], "hospitals": [{"id": "h"}]}`,
	`{"doctors": [{"id": "hospitals", "tags": ["\"hospitals\":[{}]"]}], "id": "x", "hospitals": [{"id": "h"}]}`,

	// Lists whose end or whose length a lean reader could mistake.
	`{"doctors": [{"id": "d", "ranking": ["a]", "b"]}], "hospitals": [{"id": "a]", "oracle": {"table": {}}}]}`,
	`{"doctors": [{"id": "d", "ranking": ["a\"", "]"]}, {"id": "e", "ranking": ["a" "b"]}]}`,
	`{"doctors": [{"id": "d", "ranking": null, "tags": ["a"]}, {"id": "e", "ranking": ["a"], "shoe": 1}]}`,
	`{"doctors": [{"id": "a"}], "hospitals": [{"id": "h", "oracle": {"valuation": {"values": {"a": "1"}}}}]}`,

	// Something given twice.
	`{"doctors": [{"id": "a"}], "hospitals": [{"id": "h", "oracle": {"valuation": {"values": {"a": 1, "a": 2}}}}]}`,
	`{"doctors": [], "doctors": []}`,
	`{"doctors": [{"id": "a", "id": "b"}]}`,
	`{"hospitals": [{"oracle": {"valuation": {"values": {"a": 1, "a": 2}}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {"accept_unlisted": true, "acceptUnlisted": false}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {}, "valuation": {}}}]}`,
	`{"instance": {}, "instance": {}}`,
	`{"sharedCaps": [], "shared_caps": []}`,
	`{"title": "a", "title": "b"}`,

	// Bad numbers.
	`{"hospitals": [{"oracle": {"valuation": {"values": {"a": - 1}}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {"capacity": 01}}}]}`,
	`{"hospitals": [{"oracle": {"ranked": {"capacity": 2147483648}}}]}`,

	// Other errors.
	`{"doctors": [{},]}`,
	`{"doctors": [null]}`,
	`{} x`,
	"{}\x00",
	`{"options": {"x": 1}, "instance": {}}`,
}

// format is an encoding with its decoders.
type format struct {
	marshal  func(proto.Message) ([]byte, error)
	fast     func([]byte, proto.Message) bool
	lean     func([]byte) (*market.Lean, error)
	standard func([]byte, proto.Message) error
}

var (
	jsonFormat   = format{marshal: protojson.Marshal, fast: decode.FastJSON, lean: decode.LeanJSON, standard: protojson.Unmarshal}
	binaryFormat = format{
		marshal: proto.MarshalOptions{Deterministic: true}.Marshal, fast: decode.FastBinary, lean: decode.LeanBinary, standard: proto.Unmarshal,
	}
)

// emptyLike returns an empty message of the same type as another.
func emptyLike(message proto.Message) proto.Message { return message.ProtoReflect().New().Interface() }

// checkDecodersAgree checks that whatever the fast decoder accepts, the standard one decodes to the same.
func (f format) checkDecodersAgree(t *testing.T, data []byte) {
	t.Helper()
	for _, got := range []proto.Message{&pb.Instance{}, &pb.SolveRequest{}, &pb.Match{}} {
		want := emptyLike(got)
		err := f.standard(data, want)
		accepted := f.fast(data, got)
		if accepted && (err != nil || !proto.Equal(got, want)) {
			t.Fatalf("%q: the fast decoder gave %v, and the standard one %v, %v", data, got, want, err)
		}

		if instance, isInstance := want.(*pb.Instance); isInstance {
			f.checkLeanAgrees(t, data, instance, err)
			checkSolves(t, data, instance)
		}
	}
}

func (f format) compileLean(data []byte) (*market.Market, error) {
	lean, err := f.lean(data)
	if err != nil {
		return nil, err
	}
	return market.CompileLean(lean)
}

// checkLeanAgrees checks that the lean way gives up, or gives the market or the problems that the standard decoder leads to.
func (f format) checkLeanAgrees(t *testing.T, data []byte, standard *pb.Instance, standardErr error) {
	t.Helper()
	got, err := f.compileLean(data)
	if text, _ := decode.Unicode(data); errors.Is(err, market.ErrNotPlain) || len(text) != len(data) {
		return
	}
	want, wantErr := market.Compile(standard, limits.Local())
	if standardErr != nil || fmt.Sprint(err) != fmt.Sprint(wantErr) || err == nil && !proto.Equal(got.Describe(), want.Describe()) {
		t.Fatalf("%q: the lean way gave %v, and the standard one %v, %v", data, err, standardErr, wantErr)
	}
}

// checkSolves checks that an instance is refused or solved, with no panic. The length of the data that it
// came from picks the proposing side, so that the fuzzer tries each.
func checkSolves(t *testing.T, data []byte, instance *pb.Instance) {
	t.Helper()
	m, err := market.Compile(instance, limits.Default())
	if err != nil || len(m.Callbacks()) > 0 {
		return
	}

	given := &pb.Options{MaxSearchSteps: 1e6, MaxRepairSteps: 1e6, Fill: true}
	if len(m.Couples) == 0 {
		given.Proposer = pb.Proposer(len(data) % 3)
	}
	options, err := solver.Resolve(given, limits.Default())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := solver.Solve(t.Context(), m, options, nil); err != nil {
		t.Fatalf("%q: %v", data, err)
	}
}

// encodedSamples returns the samples in this format.
func (f format) encodedSamples(tb testing.TB) (all [][]byte) {
	tb.Helper()
	for _, message := range samples() {
		data, err := f.marshal(message)
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, data)
	}
	return all
}

func FuzzJSON(f *testing.F) {
	for _, data := range jsonFormat.encodedSamples(f) {
		f.Add(data)
	}
	for _, text := range oddJSON {
		f.Add([]byte(text))
	}
	f.Fuzz(jsonFormat.checkDecodersAgree)
}

func FuzzBinary(f *testing.F) {
	all := binaryFormat.encodedSamples(f)
	for i, data := range all {
		f.Add(data)
		// Two messages end to end decode as one, merged. The samples alternate in type, so this is of the same.
		f.Add(slices.Concat(data, all[(i+2)%len(all)]))
	}
	f.Fuzz(binaryFormat.checkDecodersAgree)
}

func TestTheDecodersAgreeOnMutatedInput(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	messages := samples()
	for _, f := range []format{jsonFormat, binaryFormat} {
		for i, data := range f.encodedSamples(t) {
			_, isMatch := messages[i].(*pb.Match)
			if !f.fast(data, emptyLike(messages[i])) && (!isMatch || data[0] == '{') { // Results are large only in JSON.
				t.Errorf("the fast decoder gave up on %q", data)
			}
			if _, isInstance := messages[i].(*pb.Instance); isInstance {
				if _, err := f.compileLean(data); err != nil {
					t.Errorf("the lean way gave %v for %q", err, data)
				}
			}
			for range 200 {
				f.checkDecodersAgree(t, mutated(data, random))
			}
		}
	}
}

// mutated returns a copy of data in which up to two bytes are replaced by up to two from elsewhere in it.
func mutated(data []byte, random *rand.Rand) []byte {
	at := random.IntN(len(data))
	from := random.IntN(len(data))
	inserted := data[from:min(len(data), from+random.IntN(3))]
	rest := data[min(len(data), at+random.IntN(3)):]
	return slices.Concat(data[:at], inserted, rest)
}

func TestJSONInAnyUnicodeEncoding(t *testing.T) {
	const text = `{"doctors": [{"id": "Zoë"}]}`
	encoded := [][]byte{[]byte("\ufeff" + text)}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().Bytes([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			encoded = append(encoded, wide)
		}
	}
	for _, data := range encoded {
		var instance pb.Instance
		err := decode.JSON(data, &instance)
		if err != nil || instance.GetDoctors()[0].GetId() != "Zoë" {
			t.Errorf("%q: got %v, %v", data, &instance, err)
		}
	}
}

func TestAnUnknownJSONFieldIsNamedWithItsPlace(t *testing.T) {
	err := decode.JSON([]byte("{\"doctors\": [\n{\"rankng\": []}]}"), &pb.Instance{})
	if err == nil || !strings.HasSuffix(err.Error(), `(line 2:2): unknown field "rankng"; did you mean "ranking"?`) {
		t.Errorf("got %v", err)
	}
}

func TestTinyElementsAreRefusedBeforeDecoding(t *testing.T) {
	limit := limits.Default().Entries
	limit.Value = 100_000
	instance := (*pb.Instance)(nil).ProtoReflect().Descriptor()
	emptyDoctor := protowire.AppendBytes(protowire.AppendTag(nil, 2, protowire.BytesType), nil)
	for count, refused := range map[int]bool{20_000: false, 50_000: true} {
		var size decode.Size
		_, _ = size.Write(bytes.Repeat([]byte("{},"), count))
		fromJSON := size.Check(limit)
		size, _ = decode.SizeOfBinary(bytes.Repeat(emptyDoctor, count), instance)
		fromBinary := size.Check(limit)
		if (fromJSON != nil) != refused || (fromBinary != nil) != refused {
			t.Errorf("%d empty doctors: got %v and %v", count, fromJSON, fromBinary)
		}
	}
}

func TestAnUnknownEnumValueListsTheValidOnes(t *testing.T) {
	err := decode.JSON([]byte(`{"options": {"tie_break": "listed"}}`), &pb.SolveRequest{})
	const want = "the values are TIE_BREAK_SINGLE_LOTTERY, TIE_BREAK_MULTIPLE_LOTTERIES, TIE_BREAK_LISTED"
	if err == nil || !strings.HasSuffix(err.Error(), want) {
		t.Errorf("got %v", err)
	}
}
