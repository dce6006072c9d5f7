package market_test

import (
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/market"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestHidingIDsLeavesTheOldOnesOnlyAsLabels(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "secret a"}, {"id": "secret@b"}, {"id": "id-1"}],
		"couples": [{"doctors": ["secret a", "id-1"]}],
		"sharedCaps": [{"ranking": ["secret a"], "scores": {"refused": {"secret@b": 1}}}], "hospitals": [
		{"oracle": {"ranked": {"ranking": ["secret a"], "scores": {"refused": {"secret@b": 1}}, "conflicts": [{"doctors": ["secret a"]}],
			"categories": [{"ranking": ["secret a"]}]}}},
		{"oracle": {"valuation": {"values": {"secret a": 1}, "positions": [{"values": {"secret a": 1}}], "conflicts": [{"doctors": ["secret a"]}],
			"budget": {"costs": {"secret a": 1}}, "forest": [{"doctor": "secret a"}]}}},
		{"oracle": {"table": {"sets": [{"doctors": ["secret@b"]}]}}}]}`)
	renamed := market.HideIDs(instance)
	if len(renamed) != 2 || renamed["secret a"] != "id-2" || instance.GetDoctors()[1].GetAddress() != "secret@b" {
		t.Errorf("got %v in %v", renamed, instance)
	}
	if strings.Count(instance.String(), "secret") != 2 {
		t.Errorf("got %v", instance)
	}
}
