package markettest

import (
	"testing"

	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// everyField is valid instances that between them set every field. There are several, since some rules do not combine.
var everyField = []string{
	`{"id": "all", "doctors": [{"id": "a", "ranking": ["r", "v"], "ranks": [1, 1], "tags": ["x"]}, {"id": "b"}], "hospitals": [
	{"id": "r", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"], "ranks": [4], "acceptUnlisted": true,
		"quotas": [{"tag": "x", "max": 1}], "reserves": [{"tag": "x", "seats": 1}]}}},
	{"id": "v", "oracle": {"valuation": {"values": {"a": 1, "b": -0.5}, "groups": [{"tag": "x", "marginals": [2]}], "capacity": 2,
		"positions": [{"id": "p", "values": {"a": 1}}], "quotas": [{"tag": "x", "max": 1}], "conflicts": [{"doctors": ["a", "b"]}],
		"budget": {"limit": 1, "costs": {"a": 1}}, "forest": [{"doctor": "a", "ends": ["u", "w"]}]}}},
	{"id": "t", "oracle": {"table": {"sets": [{"doctors": ["a"], "rank": 3}]}}},
	{"id": "c", "oracle": {"callback": {"answers": ["ANSWER_VALUE"], "submodular": true, "ties": "TIES_CONDITION_2"}}}]}`,

	`{"title": "Caps", "terms": {"doctor": "child", "doctors": "children", "hospital": "class", "hospitals": "classes"},
	"doctors": [{"id": "a", "name": "A", "address": "a@example.org", "secured": "r"}, {"id": "b", "withdrawn": true, "declined": "v"}],
	"hospitals": [{"id": "g", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"],
		"scores": {"name": "Age", "numbers": [4], "lowerIsBetter": true, "worstAccepted": 5, "refused": {"b": 7}}}}},
	{"id": "r", "name": "R", "oracle": {"ranked": {"capacity": 2, "minimum": 2, "conflicts": [{"doctors": ["a", "b"]}]}}},
	{"id": "v", "oracle": {"valuation": {"minimum": 1}}}, {"id": "w", "withdrawn": true, "oracle": {"table": {}}}],
	"sharedCaps": [{"id": "s", "hospitals": ["r", "v"], "capacity": 1, "ranking": ["b", "a"], "ranks": [1, 1],
		"scores": {"numbers": [3, 3]}}, {"id": "t", "hospitals": ["g"], "capacity": 1, "byTieBreak": true}]}`,

	`{"doctors": [{"id": "a"}, {"id": "b"}], "hospitals": [{"id": "t", "oracle": {"table": {}}}],
	"couples": [{"doctors": ["a", "b"], "ranking": [{"hospitals": ["t", ""]}]}]}`,

	`{"doctors": [{"id": "a", "places": 2}], "hospitals": [{"id": "r", "oracle": {"ranked": {"capacity": 1, "floor": 1}}}],
	"sharedCaps": [{"id": "s", "hospitals": ["r"], "capacity": 1, "floor": 1}], "clashes": [{"id": "c", "hospitals": ["r"], "max": 2}]}`,

	`{"terms": {"priorities": {"x": "from nearby"}}, "doctors": [{"id": "a", "ranking": ["c", "v"], "contracts": ["long", "high"],
		"tickets": 2, "tagsAt": [{"hospital": "k", "tags": ["x"]}]}, {"id": "b"}],
	"hospitals": [{"id": "k", "oracle": {"ranked": {"capacity": 1, "priorities": ["x"], "cutoffTies": "CUTOFF_TIES_ADMIT_ALL"}}},
	{"id": "c", "oracle": {"ranked": {"categories": [{"id": "open", "seats": 1}, {"id": "own", "seats": 1, "tags": ["x"],
		"ranking": ["a", "b"], "ranks": [1, 1], "priorities": ["x"], "contracts": ["long", ""], "spareTo": ["open"]}]}}},
	{"id": "v", "oracle": {"valuation": {"salaries": {"high": 2}}}}]}`,

	`{"doctors": [{"id": "a", "ranking": ["c"], "contracts": ["long"]}, {"id": "b"}, {"id": "e"}, {"id": "f", "ranking": ["k", "r"]},
		{"id": "g"}, {"id": "i"}, {"id": "j", "ranking": ["k", "r"]}],
	"hospitals": [{"id": "c", "oracle": {"ranked": {"categories": [{"id": "open", "seats": 1, "contracts": ["long"]},
		{"id": "own", "seats": 1, "contracts": ["long"]}]}}},
	{"id": "r", "oracle": {"ranked": {"capacity": 2}}}, {"id": "w", "oracle": {"table": {}}},
	{"id": "k", "oracle": {"callback": {"capacity": 2}}}],
	"held": [{"doctor": "a", "hospital": "c", "contract": "long", "category": "own", "accepted": true},
		{"doctor": "b", "hospital": "r", "filled": true}, {"doctor": "e", "hospital": "r", "admitted": true},
		{"doctor": "j", "hospital": "r"}],
	"history": {"rounds": [{"number": 2, "afterMatchId": "m", "afterDigest": "d", "afterSeed": "s", "withdrawnDoctors": ["g"],
		"withdrawnHospitals": ["w"], "addedDoctors": ["i"], "accepted": ["j"], "declined": [{"doctor": "f", "hospital": "r"}],
		"admitted": [{"doctor": "i", "hospital": "r"}], "seats": [{"id": "r", "before": 2, "after": 3}], "movedFrom": [{"doctor": "b"}],
		"onlyKept": true}], "truncated": false},
	"options": {"seed": "s"}}`,
}

// WithEveryField returns instances that between them set every field of Instance, at any depth. It
// fails the test if the schema has a field that none sets, so tests that use it cannot miss a new one.
// The first uses only what the first release had.
func WithEveryField(tb testing.TB) (instances []*pb.Instance) {
	tb.Helper()
	isSet := map[protoreflect.FullName]bool{}
	for _, text := range everyField {
		instance := Parse(tb, text)
		instances = append(instances, instance)
		for _, message := range Messages(instance) {
			for field := range message.Range {
				isSet[field.FullName()] = true
			}
		}
	}
	requireFields(tb, (*pb.Instance)(nil).ProtoReflect().Descriptor(), isSet)
	return instances
}

func requireFields(tb testing.TB, message protoreflect.MessageDescriptor, isSet map[protoreflect.FullName]bool) {
	tb.Helper()
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		if !isSet[field.FullName()] {
			tb.Fatalf("no instance in everyField, in internal/testkit/markettest/fields.go, sets %s", field.FullName())
		}
		if field.Message() != nil && !field.IsMap() && field.Message().Name() != "Options" { // which has tests of its own
			requireFields(tb, field.Message(), isSet)
		}
	}
}

// Messages returns an instance and every message within it.
func Messages(instance *pb.Instance) (all []protoreflect.Message) {
	_ = protorange.Range(instance.ProtoReflect(), func(v protopath.Values) error { // which fails only if this function does
		if message, ok := v.Index(-1).Value.Interface().(protoreflect.Message); ok {
			all = append(all, message)
		}
		return nil
	})
	return all
}
