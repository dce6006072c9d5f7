package audit

import "github.com/matchd/matchd/internal/market"

// Reach is the doctors whom one hospital could have in a matching.
type Reach struct {
	// Doctors lists those it holds and then its suitors, each in the instance's order.
	Doctors []int32
	held    int
}

// Held returns the doctors whom the hospital holds.
func (r Reach) Held() []int32 { return r.Doctors[:r.held:r.held] }

// Suitors returns the doctors who strictly prefer the hospital to what they have, and are elsewhere.
func (r Reach) Suitors() []int32 { return r.Doctors[r.held:] }

// Reaches returns every hospital's reach, from the rankings as given. It uses nothing that the engine built.
func Reaches(m *market.Market, matching *market.Matching) []Reach {
	suitors := make([]int32, len(m.Hospitals))
	total := 0
	var room []int32
	for d := range int32(len(m.Doctors)) {
		for _, h := range matching.SuedFor(d, &room) {
			suitors[h]++
		}
	}
	for h, count := range suitors {
		total += int(count) + len(matching.At(int32(h)))
	}

	reaches := make([]Reach, len(m.Hospitals))
	slab := make([]int32, total)
	nextSuitor := make([]int32, len(reaches)) // by hospital: its next free place in the slab
	start := int32(0)
	for h := range reaches {
		held := copy(slab[start:], matching.At(int32(h)))
		nextSuitor[h] = start + int32(held)
		end := nextSuitor[h] + suitors[h]
		reaches[h] = Reach{Doctors: slab[start:end:end], held: held}
		start = end
	}
	for d := range int32(len(m.Doctors)) {
		for _, h := range matching.SuedFor(d, &room) {
			slab[nextSuitor[h]] = d
			nextSuitor[h]++
		}
	}
	return reaches
}
