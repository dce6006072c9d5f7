package market

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// computeDigest hashes version 1 of the canonical form, which docs/reference.md defines. Stored
// digests depend on every byte of it: a change needs a new version beside this one.
func (m *Market) computeDigest() string {
	w := canonical{hash: sha256.New(), buffer: make([]byte, 0, 2*flushAt)}
	w.count(len(m.Doctors))
	for d := range int32(len(m.Doctors)) {
		w.text(m.Doctors[d])
		w.list(m.Ranking(d))
		if m.ranks == nil {
			w.ranks(nil)
		} else {
			w.ranks(m.ranks[m.Start[d]:m.Start[d+1]])
		}
		var tags []string
		for _, tag := range m.tagsOf(d) {
			tags = append(tags, m.tagNames[tag])
		}
		slices.Sort(tags)
		w.count(len(tags))
		for _, tag := range tags {
			w.text(tag)
		}
	}
	w.count(len(m.Hospitals))
	for h := range m.Hospitals {
		w.hospital(&m.Hospitals[h])
	}
	w.hash.Write(w.buffer)
	return "v1:sha256:" + hex.EncodeToString(w.hash.Sum(nil))
}

const flushAt = 32 << 10

type canonical struct {
	hash   hash.Hash
	buffer []byte
}

func (w *canonical) hospital(h *Hospital) {
	w.text(h.ID)
	w.text(h.Kind.String())
	switch h.Kind {
	case Ranked:
		w.count(h.Capacity)
		w.list(h.ranking)
		w.ranks(h.ranks)
		w.flag(h.AcceptUnlisted)
		w.tagRules(cmp.Or(h.rules, &rules{}).byTag)
	case Valuation:
		w.valuation(h)
	case Table:
		w.count(len(h.rows))
		for _, row := range h.rows {
			w.list(row.Set)
			w.count(int(row.Rank))
		}
	default:
		for kind := range oracle.Kinds {
			w.flag(h.profile.Answers[kind])
		}
		w.flag(h.profile.Submodular)
		w.count(int(h.profile.Ties))
	}
}

func (w *canonical) valuation(h *Hospital) {
	w.count(h.Capacity)
	w.amounts(h.values)
	w.tagRules(h.byTag)
	w.count(len(h.positions))
	for _, p := range h.positions {
		w.text(p.id)
		w.amounts(p.values)
	}
	w.count(len(h.conflicts))
	for _, conflict := range h.conflicts {
		w.list(conflict)
	}
	w.flag(h.budgeted)
	w.number(h.limit)
	w.amounts(h.costs)
	w.count(len(h.forest))
	for _, e := range h.forest {
		w.count(int(e.doctor))
		w.text(h.vertices[e.U])
		w.text(h.vertices[e.V])
	}
}

func (w *canonical) tagRules(rules []tagRule) {
	w.count(len(rules))
	for _, rule := range rules {
		w.text(rule.name)
		w.count(rule.max)
		w.count(rule.seats)
		w.count(len(rule.marginals))
		for _, marginal := range rule.marginals {
			w.number(marginal)
		}
	}
}

func (w *canonical) amounts(amounts []amount) {
	w.count(len(amounts))
	for _, a := range slices.SortedFunc(slices.Values(amounts), func(a, b amount) int { return cmp.Compare(a.doctor, b.doctor) }) {
		w.count(int(a.doctor))
		w.number(a.millionths)
	}
}

// ranks writes ranks that are just 1, 2, 3 and so on as if they were not given.
func (w *canonical) ranks(ranks []int32) {
	for i, rank := range ranks {
		if int(rank) != i+1 {
			w.list(ranks)
			return
		}
	}
	w.count(0)
}

func (w *canonical) list(numbers []int32) {
	w.count(len(numbers))
	for _, n := range numbers {
		w.buffer = binary.LittleEndian.AppendUint32(w.buffer, uint32(n))
	}
}

func (w *canonical) text(s string) {
	w.count(len(s))
	w.buffer = append(w.buffer, s...)
}

func (w *canonical) flag(set bool) {
	if set {
		w.count(1)
	} else {
		w.count(0)
	}
}

func (w *canonical) number(n int64) { w.buffer = binary.LittleEndian.AppendUint64(w.buffer, uint64(n)) }

func (w *canonical) count(n int) {
	if len(w.buffer) >= flushAt {
		w.hash.Write(w.buffer)
		w.buffer = w.buffer[:0]
	}
	w.buffer = binary.LittleEndian.AppendUint32(w.buffer, uint32(n))
}
