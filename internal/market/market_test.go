package market_test

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func problems(t *testing.T, instance *pb.Instance) *problem.Error {
	t.Helper()
	_, err := market.Compile(instance, limits.Default())
	found, ok := errors.AsType[*problem.Error](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	return found
}

// kindsInJSON lists the fields of the Oracle message as a user writes them.
func kindsInJSON() string {
	fields := (*pb.Oracle)(nil).ProtoReflect().Descriptor().Fields()
	var names []string
	for i := range fields.Len() {
		names = append(names, fields.Get(i).JSONName())
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

func TestEveryProblemIsReportedAtOnceWithItsPlace(t *testing.T) {
	found := problems(t, mt.Parse(t, `{"id": "a/b", "doctors": [
		{"id": "ana", "ranking": ["mercey", "city", "city"], "ranks": [2, 1]}, {"id": "ana"}, {"tags": [""]}
	], "hospitals": [{"id": "mercy"}, {"id": "city", "oracle": {"ranked": {"ranking": ["ben"]}}}]}`)).Problems
	want := []string{
		"id MALFORMED " + `id: "a/b" must be 1 to 128 letters, digits, ".", "_" and "-", and not dots alone`,
		"doctors[0].ranking[0] UNKNOWN_ID " + `doctors[0] "ana": ranking[0] names unknown hospital "mercey"; did you mean "mercy"?`,
		"doctors[0].ranking[2] DUPLICATE " + `doctors[0] "ana": ranking[2] names hospital "city" a second time`,
		"doctors[0].ranks WRONG_LENGTH " + `doctors[0] "ana": ranks has 2 numbers for a ranking of 3`,
		"doctors[0].ranks[1] OUT_OF_ORDER " + `doctors[0] "ana": ranks[1] decreases from 2 to 1; a ranking is best first`,
		"doctors[1].id DUPLICATE " + `doctors[1] "ana": id is a duplicate of doctors[0]`,
		"doctors[2].id MISSING " + `doctors[2] "": id is missing`,
		"doctors[2].tags[0] MISSING " + `doctors[2] "": tags[0] is empty`,
		"hospitals[0].oracle MISSING " + `hospitals[0] "mercy": oracle is missing; give one of ` + kindsInJSON(),
		"hospitals[1].oracle.ranked.capacity MISSING " + `hospitals[1] "city": oracle.ranked.capacity is missing`,
		"hospitals[1].oracle.ranked.ranking[0] UNKNOWN_ID " + `hospitals[1] "city": oracle.ranked.ranking[0] names unknown doctor "ben"`,
	}
	var got []string
	for _, p := range found {
		got = append(got, fmt.Sprint(p.Field, " ", p.Code, " ", p.Text()))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func withOracle(t *testing.T, oracle string) *pb.Instance {
	t.Helper()
	return mt.Parse(t, `{"doctors": [{"id": "a", "tags": ["rural"]}, {"id": "b"}], "hospitals": [{"id": "h", "oracle": {`+oracle+`}}]}`)
}

func TestBadSpecs(t *testing.T) {
	for oracle, want := range map[string]string{
		`"ranked": {"capacity": -1}`:                                            "ranked.capacity is -1",
		`"ranked": {"capacity": 1, "quotas": [{"tag": "x"}]}`:                   "ranked.quotas[0].max is missing",
		`"ranked": {"capacity": 1, "reserves": [{"tag": "x", "seats": -2}]}`:    "ranked.reserves[0].seats is -2",
		`"ranked": {"capacity": 1, "reserves": [{"seats": 2}]}`:                 "ranked.reserves[0].tag is missing",
		`"ranked": {"capacity": 1, "minimum": 2}`:                               "ranked.minimum is 2, which is above the capacity of 1",
		`"valuation": {"minimum": -1}`:                                          "valuation.minimum is -1",
		`"ranked": {"capacity": 1, "conflicts": [{"doctors": ["c"]}]}`:          "ranked.conflicts[0].doctors[0] names unknown",
		`"valuation": {"values": {"a": "NaN"}}`:                                 `values["a"] is NaN`,
		`"valuation": {"values": {"a": "-Infinity"}}`:                           `values["a"] is -Inf`,
		`"valuation": {"values": {"c": 1}}`:                                     `values["c"] names unknown doctor`,
		`"valuation": {"values": {"c": 6e11}}`:                                  `values["c"] names unknown doctor`,
		`"valuation": {"values": {"a": 6e11, "b": -6e11}}`:                      "could overflow",
		`"valuation": {"groups": [{"tag": "x", "marginals": [1, 2]}]}`:          "groups[0].marginals[1] rises from 1 to 2",
		`"valuation": {"groups": [{"tag": "x", "marginals": [-1]}]}`:            "groups[0].marginals[0] is -1",
		`"valuation": {"positions": [{"values": {"a": -1}}]}`:                   `positions[0].values["a"] is -1`,
		`"valuation": {"positions": [{"id": "p"}, {"id": "p"}]}`:                "positions[1].id repeats",
		`"valuation": {"budget": {}}`:                                           "budget.limit is missing",
		`"valuation": {"budget": {"limit": 1, "costs": {"b": -1}}}`:             `budget.costs["b"] is -1`,
		`"valuation": {"conflicts": [{"doctors": ["a", "a"]}]}`:                 "conflicts[0].doctors[1] names doctor",
		`"valuation": {"forest": [{"doctor": "a", "ends": ["u"]}]}`:             "forest[0].ends has 1",
		`"table": {"sets": [{"doctors": ["a", "b"]}, {"doctors": ["b", "a"]}]}`: "sets[1].doctors lists a set twice",
		`"table": {"sets": [{"doctors": ["a"], "rank": 1}, {}]}`:                "sets[1].rank must be given for all",
		`"table": {"sets": [{"doctors": ["a"], "rank": 2}, {"rank": 1}]}`:       "sets[1].rank decreases",
		`"callback": {"answers": ["ANSWER_VERIFY"]}`:                            "verify alone",
		`"callback": {"ties": 9}`:                                               "ties has unknown value 9",
	} {
		if got := problems(t, withOracle(t, oracle)); len(got.Problems) != 1 || !strings.Contains(got.Error(), want) {
			t.Errorf("%s: got %v", oracle, got)
		}
	}
}

func TestScoresMustAgreeWithTheirRanking(t *testing.T) {
	for fields, want := range map[string]string{
		`"scores": {"numbers": [3, 2, 1]}`:                     "scores.numbers has 3 numbers for a ranking of 2",
		`"scores": {"numbers": [1, 2]}`:                        "scores.numbers[1] is 2, which must be worse than the 1 before it",
		`"scores": {"numbers": [2, 1], "lowerIsBetter": true}`: "scores.numbers[1] is 1, which must be worse",
		`"scores": {"numbers": [2, 2]}`:                        "scores.numbers[1] is 2, which must be worse",
		`"ranks": [1, 1], "scores": {"numbers": [2, 1]}`:       "scores.numbers[1] must be the same",
		`"ranks": [1, 1], "scores": {"numbers": [2]}`:          "scores.numbers[0] must be the same",
		`"scores": {"numbers": ["NaN"]}`:                       "scores.numbers[0] is not a finite number",
		`"scores": {"refused": {"a": 1}}`:                      `scores.refused gives "a" 1, which must be worse than worstAccepted`,
		`"scores": {"worstAccepted": 1, "refused": {"a": 1}}`:  `scores.refused gives "a" 1`,
		`"scores": {"worstAccepted": 2, "refused": {"c": 1}}`:  `scores.refused names unknown doctor "c"`,
	} {
		got := problems(t, withOracle(t, `"ranked": {"capacity": 1, "ranking": ["a", "b"], `+fields+`}`))
		if len(got.Problems) != 1 || !strings.Contains(got.Error(), want) {
			t.Errorf("%s: got %v", fields, got)
		}
	}
}

func TestBadRulesAcrossHospitals(t *testing.T) {
	const hospitals = `"hospitals": [{"id": "r", "oracle": {"ranked": {"capacity": 1}}}, {"id": "t", "oracle": {"table": {}}}]`
	const two = `"doctors": [{"id": "a"}, {"id": "b"}], `
	couple := func(pairs string) string { return `"couples": [{"doctors": ["a", "b"], "ranking": [` + pairs + `]}]` }
	for _, test := range []struct{ fields, want string }{
		{`"doctors": [{"id": "a", "secured": "rr"}]`, `doctors[0] "a": secured names unknown hospital "rr"; did you mean "r"?`},
		{`"doctors": [{"id": "a", "secured": "t"}]`, `hospitals[1] "t": oracle is a table, which cannot keep the secured places of "a"`},
		{`"doctors": [{"id": "a", "withdrawn": true, "ranking": ["x"]}]`, `ranking[0] names unknown hospital`},
		{`"sharedCaps": [{"id": "s", "hospitals": ["r"]}]`, `sharedCaps[0] "s": capacity is missing`},
		{`"sharedCaps": [{"id": "s", "capacity": 1}]`, `hospitals is empty`},
		{`"sharedCaps": [{"id": "s", "capacity": 1, "hospitals": ["x"]}]`, `hospitals[0] names unknown hospital "x"`},
		{`"sharedCaps": [{"id": "s", "capacity": 1, "hospitals": ["t"]}]`, `is a table, which cannot be under a shared cap`},
		{`"sharedCaps": [{"id": "s", "capacity": 1, "hospitals": ["r"], "ranking": ["x"]}]`,
			`sharedCaps[0] "s": ranking[0] names unknown doctor`},
		{two + `"sharedCaps": [{"id": "s", "capacity": 1, "hospitals": ["r"], "ranking": ["a", "b"], "ranks": [1]}]`, `ranks has 1 numbers`},
		{`"sharedCaps": [{"id": "s", "capacity": 1, "hospitals": ["r"]}, {"id": "z", "capacity": 1, "hospitals": ["r"]}]`,
			`sharedCaps[1] "z": hospitals[0] names hospital "r", which is under the cap "s" too`},
		{two + `"couples": [{"doctors": ["a"]}]`, `couples[0] "a": doctors has 1 ids`},
		{two + `"couples": [{"doctors": ["a", "a"]}]`, `names doctor "a" a second time`},
		{two + `"couples": [{"doctors": ["a", "x"], "ranking": [{"hospitals": ["r", "r"]}]}]`, `doctors[1] names unknown doctor "x"`},
		{`"doctors": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "couples": [{"doctors": ["a", "b"]}, {"doctors": ["c", "b"]}]`,
			`who is in couples[0] too`},
		{`"doctors": [{"id": "a", "ranking": ["r"]}, {"id": "b"}], ` + couple(""), `who has a ranking of their own`},
		{`"doctors": [{"id": "a", "withdrawn": true}, {"id": "b"}], ` + couple(""), `withdraw all`},
		{two + couple(`{"hospitals": ["r"]}`), `couples[0] "a and b": ranking[0].hospitals has 1 ids`},
		{two + couple(`{"hospitals": ["", ""]}`), `leaves all unplaced`},
		{two + couple(`{"hospitals": ["r", "x"]}`), `ranking[0].hospitals[1] names unknown hospital "x"`},
		{two + couple(`{"hospitals": ["r", "t"]}, {"hospitals": ["r", "t"]}`), `ranking[1] lists a pair twice`},
	} {
		got := problems(t, mt.Parse(t, "{"+test.fields+", "+hospitals+"}"))
		if len(got.Problems) != 1 || !strings.Contains(got.Error(), test.want) {
			t.Errorf("%s: got %v", test.fields, got)
		}
	}
}

func TestProblemsAreCapped(t *testing.T) {
	instance := &pb.Instance{}
	for i := range 5000 {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint(i), Ranking: []string{"nowhere"}})
	}
	if got := problems(t, instance); len(got.Problems) != 100 || got.More != 4900 || got.Problems[99].Field != "doctors[99].ranking[0]" {
		t.Errorf("got %d problems and %d more, up to %v", len(got.Problems), got.More, got.Problems[len(got.Problems)-1])
	}
}

func TestAnUnknownFieldAnywhereIsRefused(t *testing.T) {
	for _, instance := range mt.WithEveryField(t) {
		for _, message := range mt.Messages(instance) {
			message.SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 99, protowire.VarintType), 1))
			if got := problems(t, instance); !strings.Contains(got.Error(), "unknown field number 99") {
				t.Errorf("in %s: got %v", message.Descriptor().Name(), got)
			}
			message.SetUnknown(nil)
		}
	}
}

func TestEveryFieldButALabelIsInTheDigest(t *testing.T) {
	labels := []protoreflect.FullName{
		"matchd.v1.Instance.id", "matchd.v1.Instance.title", "matchd.v1.Instance.terms", "matchd.v1.Doctor.name", "matchd.v1.Doctor.address",
		"matchd.v1.Hospital.name", "matchd.v1.Ranked.scores", "matchd.v1.SharedCap.scores",
		// These only tell of the past.
		"matchd.v1.History.truncated", "matchd.v1.Round.after_match_id", "matchd.v1.Round.after_digest", "matchd.v1.Round.after_seed",
		"matchd.v1.Round.added_doctors", "matchd.v1.Round.moved_from", "matchd.v1.Round.only_kept",
	}
	for _, instance := range mt.WithEveryField(t) {
		whole := mt.Compile(t, instance).Digest()
		for _, message := range mt.Messages(instance) {
			if name := message.Descriptor().Name(); name == "Terms" || name == "Scores" { // which are labels as a whole
				continue
			}
			for field, value := range maps.Collect(message.Range) {
				saved := message.New()
				saved.Set(field, value)
				message.Clear(field)
				m, err := market.Compile(instance, limits.Default())
				if unchanged := err == nil && m.Digest() == whole; unchanged != slices.Contains(labels, field.FullName()) {
					t.Errorf("without %s, is the digest the same? %v", field.FullName(), unchanged)
				}
				message.Set(field, saved.Get(field))
			}
		}
	}
}

func TestEveryKindOfOracleIsRegistered(t *testing.T) {
	if fields := (*pb.Oracle)(nil).ProtoReflect().Descriptor().Fields(); len(market.KindNames()) != fields.Len() {
		t.Errorf("Oracle has %d kinds, and only %v call registerKind", fields.Len(), market.KindNames())
	}
}

func TestTheDigestIsFixed(t *testing.T) {
	// Stored instances are compared by this value; see computeDigest.
	const want = "v1:sha256:d4cc514ceaf47095f900fbf49d12b4f7e996cebbd8d2b8f10700f0108a491080"
	if got := mt.Compile(t, mt.WithEveryField(t)[0]).Digest(); got != want {
		t.Errorf("got %s", got)
	}
}

func TestATagThatNoDoctorHasIsAWarning(t *testing.T) {
	got := mt.Compile(t, withOracle(t, `"ranked": {"capacity": 1, "quotas": [{"tag": "rurl", "max": 1}]}`)).OracleWarnings
	if want := `no doctor has the tag "rurl", which is counted by "h"; did you mean "rural"?`; !slices.Equal(problem.Texts(got),
		[]string{want}) {
		t.Errorf("got %q", problem.Texts(got))
	}
}

func TestEachLimitNamesItsFlag(t *testing.T) {
	var all limits.Limits
	for i := range all.All() {
		l := limits.Default()
		limit := l.All()[i]
		checkedElsewhere := []*limits.Limit{&l.RequestBytes, &l.InstanceBytes, &l.ImportBytes, &l.Queries, &l.SearchSteps, &l.RepairSteps}
		if slices.Contains(checkedElsewhere, limit) {
			continue
		}
		limit.Value = 0
		if _, err := market.Compile(mt.WithEveryField(t)[0], l); err == nil || !strings.Contains(err.Error(), "--"+limit.Flag) {
			t.Errorf("%s: got %v", limit.Flag, err)
		}
	}
}

func TestLotteryNumbersAreAsDocumented(t *testing.T) {
	m := mt.Compile(t, withOracle(t, `"callback": {}`))
	for kind, text := range map[pb.TieBreak]string{
		pb.TieBreak_TIE_BREAK_SINGLE_LOTTERY: "doctor\x00may\x00b\x00", pb.TieBreak_TIE_BREAK_MULTIPLE_LOTTERIES: "doctor\x00may\x00b\x00h\x00",
	} {
		sum := sha256.Sum256([]byte(text))
		if got := m.Lottery(&pb.Options{TieBreak: kind, Seed: "may"}).DoctorNumber(1, 0); got != binary.BigEndian.Uint64(sum[:]) {
			t.Errorf("%v: got %x, want %x", kind, got, sum[:8])
		}
	}
}

func TestIDsAreComparedExactly(t *testing.T) {
	instance := &pb.Instance{}
	for length := 1; length <= 12; length++ {
		for mask := range 1 << min(length, 9) {
			id := strings.NewReplacer("0", "\x00", "1", "a").Replace(fmt.Sprintf("%0*b", length, mask))
			instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id})
		}
	}
	m := mt.Compile(t, instance)
	for d, id := range m.Doctors {
		if got := m.LookUpDoctor(id); got != int32(d) || m.LookUpDoctor(id+"b") != -1 {
			t.Fatalf("%q is doctor %d, not %d", id, d, got)
		}
	}
}

func TestALastLookWarnsOfAMarketThatCanPlaceHardlyAnyone(t *testing.T) {
	m := mt.Compile(t, mt.Parse(t, `{"doctors": [{"id": "a", "ranking": ["x", "y", "full", "open"]}, {"id": "b"}, {"id": "c"}], "hospitals": [
		{"id": "x", "oracle": {"ranked": {"capacity": 1}}}, {"id": "y", "oracle": {"valuation": {}}},
		{"id": "full", "oracle": {"ranked": {"capacity": 0}}}, {"id": "unwanted", "oracle": {"ranked": {"capacity": 1}}},
		{"id": "open", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}`))
	want := []string{`2 of the 3 doctors rank nothing, and so cannot be placed: "b", "c"`, `accepts anyone): "x", "y"`}
	if !slices.EqualFunc(problem.Texts(m.Warnings), want, strings.HasSuffix) {
		t.Errorf("got %q", problem.Texts(m.Warnings))
	}
}
