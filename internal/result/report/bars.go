package report

import (
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// bar is a bar in one of the page's charts.
type bar struct {
	Label   string
	Count   int
	Percent float64 // of the longest
}

// rankBars counts doctors by the rank of their hospital. The last of many ranks share a bar.
func rankBars(summary *pb.Summary) (bars []bar) {
	const mostBars = 13
	for _, count := range summary.GetRanks() {
		if len(bars) < mostBars {
			bars = append(bars, bar{Label: fmt.Sprint("Rank ", count.GetRank())})
		}
		bars[len(bars)-1].Count += int(count.GetDoctors())
	}
	if len(summary.GetRanks()) > mostBars {
		bars[mostBars-1].Label += "+"
	}
	if summary.GetFilled() > 0 {
		bars = append(bars, bar{Label: "Free seat", Count: int(summary.GetFilled())})
	}
	return scaled(append(bars, bar{Label: "Unplaced", Count: int(summary.GetUnplaced())}))
}

// fillBars counts hospitals by how full they are.
func fillBars(hospitals []*pb.HospitalResult) (bars []bar) {
	counts := map[string]int{}
	for _, h := range hospitals {
		counts[fullness(h)]++
	}
	for _, label := range []string{"Full", "75–99%", "50–74%", "1–49%", "Empty"} {
		bars = append(bars, bar{Label: label, Count: counts[label]})
	}
	for _, label := range []string{"No seats", "Not stated"} {
		if counts[label] > 0 {
			bars = append(bars, bar{Label: label, Count: counts[label]})
		}
	}
	return scaled(bars)
}

func fullness(h *pb.HospitalResult) string {
	placed := int64(h.GetPlaced())
	seats := int64(h.GetCapacity())
	switch {
	case h.Capacity == nil:
		return "Not stated"
	case seats == 0:
		return "No seats"
	case placed >= seats:
		return "Full"
	case 4*placed >= 3*seats:
		return "75–99%"
	case 2*placed >= seats:
		return "50–74%"
	case placed > 0:
		return "1–49%"
	default:
		return "Empty"
	}
}

func scaled(bars []bar) []bar {
	longest := 1
	for _, b := range bars {
		longest = max(longest, b.Count)
	}
	for i := range bars {
		bars[i].Percent = 100 * float64(bars[i].Count) / float64(longest)
	}
	return bars
}
