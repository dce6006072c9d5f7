package audit

import "github.com/matchd/matchd/internal/oracle"

// improveAssignment seats held afresh and looks for a cycle of positive worth in the residual network.
// The seating is a best one, so such a cycle must take a doctor in, put one out, or both; without
// one the flow, and so the set, is optimal.
func improveAssignment(spec *oracle.Spec, held oracle.Set) (oracle.Set, bool) {
	// The nodes are the classes, then the slots, then the hub that all seated and unseated members reach.
	firstSlot := int32(len(spec.Classes))
	hub := firstSlot + int32(len(spec.Slots))
	paths := make([]path, hub+1)
	if len(held) > 0 {
		paths[hub] = path{reached: true, in: nobody}
	}
	for _, d := range oracle.Everyone(spec.Size()).Minus(held) {
		paths[spec.Class[d]].extend(path{true, d, 0}, spec.Weight(d))
	}
	arcs := residualArcs(spec, held, firstSlot, hub)
	findBestPaths(paths, arcs)

	if p := paths[hub]; p.reached && p.worth > 0 && len(held) < spec.Capacity {
		return exchanged(held, p.in, nobody), true
	}
	// Any exchange that gains is a proof. The one that gains most also gets a climb to the top in a step or two.
	out := int32(nobody)
	var most int64
	for _, x := range held {
		if p := paths[spec.Class[x]]; p.reached && p.worth-spec.Weight(x) > most {
			out = x
			most = p.worth - spec.Weight(x)
		}
	}
	if out != nobody {
		return exchanged(held, paths[spec.Class[out]].in, out), true
	}
	return nil, false
}

// findBestPaths is the Bellman-Ford method. It ends because the seating is a best one, so no cycle of these arcs gains.
func findBestPaths(paths []path, arcs []arc) {
	for changed := true; changed; {
		changed = false
		for _, a := range arcs {
			if paths[a.to].extend(paths[a.from], a.worth) {
				changed = true
			}
		}
	}
}

// path is the most that can be gained on the way to a node, and who comes in on it, or nobody.
type path struct {
	reached bool
	in      int32
	worth   int64
}

// extend takes the way through another path and one more arc if that gains more, and reports whether it did.
func (p *path) extend(from path, worth int64) bool {
	from.worth += worth
	if !from.reached || p.reached && p.worth >= from.worth {
		return false
	}
	*p = from
	return true
}

type arc struct {
	from, to int32
	worth    int64
}

// residualArcs returns every move that a best seating of held leaves open, with what it gains.
func residualArcs(spec *oracle.Spec, held oracle.Set, firstSlot, hub int32) []arc {
	arcs := make([]arc, 0, 4*hub)
	unseated := make([]int, len(spec.Classes))
	for _, d := range held {
		unseated[spec.Class[d]]++
	}
	for c, options := range spec.Classes {
		arcs = append(arcs, arc{int32(c), hub, 0})
		for _, option := range options {
			arcs = append(arcs, arc{int32(c), firstSlot + option.Slot, option.Value * spec.SlotWeight()})
		}
	}
	for i, seatings := range spec.Assign(held).Seated {
		slot := firstSlot + int32(i)
		load := 0
		for _, seating := range seatings {
			arcs = append(arcs, arc{slot, seating.Class, -seating.Value * spec.SlotWeight()})
			unseated[seating.Class] -= seating.Count
			load += seating.Count
		}
		if load < spec.Slots[i].Seats {
			arcs = append(arcs, arc{slot, hub, 0})
		}
		if load > 0 {
			arcs = append(arcs, arc{hub, slot, 0})
		}
	}
	for c, count := range unseated {
		if count > 0 {
			arcs = append(arcs, arc{hub, int32(c), 0})
		}
	}
	return arcs
}
