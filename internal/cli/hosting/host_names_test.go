package hosting

import (
	"testing"
)

func TestWhichIdsLookMisspelt(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"Dee", "Dea"}: true, {"Maria", "Maira"}: true, {"S01", "s01 "}: true, {"José", "Jose"}: true, {"smith2@uni.edu", "smth2@uni.edu"}: true,
		{"007", "7"}: true, {"7", "7.0"}: true, {"Ann Lee", "Lee, Ann"}: true, {"1-2", "2-1"}: false,
		{"d12", "d13"}: false, {"student-7", "student-17"}: false, {"a", "b"}: false, {"A17", "B17"}: false, {"Dee", "Ann"}: false,
	} {
		if got := differsBySlip(pair[0], pair[1]); got != want {
			t.Errorf("%q: got %v", pair, got)
		}
	}
}
