package report

import (
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// bar is a count with its share, in one of the page's charts or among its totals.
type bar struct {
	Label       string
	Count       int
	Share       string
	Length      float64 // in percent of the longest
	IsShortfall bool
}

// takingPart counts the doctors who have not withdrawn, of whom the shares are.
func takingPart(summary *pb.Summary) int { return int(summary.GetPlaced() + summary.GetUnplaced()) }

// outcomes counts the places and the unplaced, of which the ranks' shares are.
func outcomes(summary *pb.Summary) int {
	count := takingPart(summary)
	for places, doctors := range summary.GetByPlaces() {
		count += max(0, places-1) * int(doctors)
	}
	return count
}

func totals(summary *pb.Summary, hospitals []hospitalRow) []bar {
	ofDoctors := func(label string, count int32) bar {
		return bar{Label: label, Count: int(count), Share: share(int(count), takingPart(summary))}
	}
	all := []bar{ofDoctors("Placed", summary.GetPlaced()), ofDoctors("Unplaced", summary.GetUnplaced())}
	if ranks := summary.GetRanks(); len(ranks) > 0 && ranks[0].GetRank() == 1 {
		first := int(ranks[0].GetDoctors())
		all = append(all, bar{Label: "First choice", Count: first, Share: share(first, outcomes(summary))})
	}
	var seats, free int
	for _, h := range hospitals {
		if h.Seats != nil {
			seats += int(*h.Seats)
			free += int(h.Free)
		}
	}
	if seats > 0 {
		all = append(all, bar{Label: "Free seats", Count: free, Share: share(free, seats)})
	}
	if summary.GetWithdrawn() > 0 {
		all = append(all, bar{Label: "Withdrawn", Count: int(summary.GetWithdrawn())})
	}
	return all
}

// rankBars counts doctors by the rank of their hospital. The last of many ranks share a bar.
func rankBars(summary *pb.Summary) (bars []bar) {
	const mostBars = 13
	for _, count := range summary.GetRanks() {
		if len(bars) < mostBars {
			bars = append(bars, bar{Label: fmt.Sprint("Choice ", count.GetRank())})
		}
		bars[len(bars)-1].Count += int(count.GetDoctors())
	}
	if len(summary.GetRanks()) > mostBars {
		bars[mostBars-1].Label += "+"
	}
	if summary.GetFilled() > 0 {
		bars = append(bars, bar{Label: "A free seat", Count: int(summary.GetFilled())})
	}
	// A place that was secured or won on appeal need not be a choice at all.
	others := outcomes(summary) - int(summary.GetUnplaced())
	for _, b := range bars {
		others -= b.Count
	}
	if others > 0 {
		bars = append(bars, bar{Label: "Not a choice", Count: others})
	}
	return scaled(append(bars, bar{Label: "Unplaced", Count: int(summary.GetUnplaced()), IsShortfall: true}), outcomes(summary))
}

// placeBars counts doctors by how many places they have, if some may take several.
func placeBars(summary *pb.Summary) (bars []bar) {
	for places, count := range summary.GetByPlaces() {
		if places == 0 {
			bars = append(bars, bar{Label: "None", Count: int(count), IsShortfall: true})
		} else if count > 0 || places < 10 {
			bars = append(bars, bar{Label: countOf(int32(places), "place", "places"), Count: int(count)})
		}
	}
	return scaled(bars, takingPart(summary))
}

// fillBars counts hospitals by how full they are.
func fillBars(hospitals []hospitalRow) (bars []bar) {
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
	return scaled(bars, len(hospitals))
}

func fullness(h hospitalRow) string {
	if h.Seats == nil {
		return "Not stated"
	}
	placed := int64(h.Placed)
	seats := int64(*h.Seats)
	switch {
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

// scaled gives bars their lengths, and their shares of a whole.
func scaled(bars []bar, whole int) []bar {
	longest := 1
	for _, b := range bars {
		longest = max(longest, b.Count)
	}
	for i := range bars {
		bars[i].Length = 100 * float64(bars[i].Count) / float64(longest)
		bars[i].Share = share(bars[i].Count, whole)
	}
	return bars
}
