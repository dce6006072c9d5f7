package tuning_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/matchd/matchd/internal/engine/tuning"
)

// The recorded journals show a change to most of these, but some are bounds that only a rare market reaches.
// Each version lists what differs from the one before. A field that is added later must be zero in the earlier ones.
var released = map[int32]string{1: `{
	"Steps": {"PerChoice": 200, "PerDoctor": 20, "PerGreedyChoice": 20, "PerGreedyDoctor": 2, "PerCallbackChoice": 20000,
		"PerSimpleMove": 30, "MostPerChoice": 2000000, "LeastPerApplication": 10},
	"Settle": {"Repeats": 8},
	"Backtrack": {"AlwaysDecided": 1000000, "MostInPart": 40, "BudgetDivisor": 2, "MostKnown": 262144},
	"Perturb": {"ShortPatience": 50, "LongPatience": 2000, "MostMovesLog2": 8, "EmptiesOneIn": 2, "MostEmptied": 6,
		"TriesPerHospital": 4, "KeepsWorseOneIn": 16, "MostDrift": 200},
	"Improve": {"MostPruningRounds": 60, "RanksDivisor": 5, "FewestTrials": 300, "TrialsPerPair": 4, "MostTrialsPerDoctor": 2000,
		"WalkShare": 8, "MostPolishes": 10, "MostMovesPerTrial": 1024, "LosesOneIn": 2000, "WorsensOneIn": 200, "FallsOneIn": 8,
		"TakesTieOneIn": 4}}`, 2: `{
	"Decide": {"LeastPerApplication": 6000, "MostOthers": 600, "PerAudit": 50000, "PerAudited": 100, "PerAuditedOther": 2000},
	"Secured": {"Patience": 4}, "Cure": {"MostTrials": 24, "BudgetDivisor": 100}}`,
}

func TestAReleasedTuningNeverChanges(t *testing.T) {
	want := &tuning.Tuning{}
	for version := int32(1); version <= tuning.Latest(); version++ {
		if err := json.Unmarshal([]byte(released[version]), want); err != nil {
			t.Fatalf("version %d: %v", version, err)
		}
		if got := tuning.Of(version); !reflect.DeepEqual(got, want) {
			t.Errorf("version %d is now %+v; append a version instead", version, *got)
		}
	}
	if tuning.Of(0) != tuning.Of(1) {
		t.Error("a match that names no tuning does not get the first")
	}
}
