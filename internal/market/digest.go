package market

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"slices"
)

const digestPrefix = "v1:sha256:"

// computeDigest hashes version 1 of the canonical form, which docs/reference.md defines. Stored
// digests depend on every byte of it.
func (m *Market) computeDigest() string {
	w := newDigestWriter()
	w.count(len(m.Doctors))
	for d := range int32(len(m.Doctors)) {
		m.digestDoctor(w, d)
	}
	w.count(len(m.Hospitals))
	for h := range m.Hospitals {
		hospital := &m.Hospitals[h]
		w.element = h
		w.text(hospital.ID)
		w.text(hospital.Kind)
		hospital.oracle.digest(w)
		if hospital.Minimum > 0 {
			w.later("minimum", func(w *digestWriter) { w.count(hospital.Minimum) })
		}
		if hospital.Floor > 0 {
			w.later("floor", func(w *digestWriter) { w.count(hospital.Floor) })
		}
		if hospital.Withdrawn {
			w.later("withdrawn hospital", func(*digestWriter) {})
		}
	}
	for i := range m.SharedCaps {
		w.element = i
		w.later("shared cap", m.SharedCaps[i].digest)
		if m.SharedCaps[i].byTieBreak {
			w.later("by tie-break", func(*digestWriter) {})
		}
		if floor := m.SharedCaps[i].Floor; floor > 0 {
			w.later("cap floor", func(w *digestWriter) { w.count(floor) })
		}
	}
	for i := range m.Couples {
		w.element = i
		w.later("couple", m.Couples[i].digest)
	}
	for i := range m.Clashes {
		w.element = i
		w.later("clash", m.Clashes[i].digest)
	}

	if m.Round != nil {
		m.digestRound(w)
	}
	for _, addition := range w.additions {
		w.text(addition.name)
		w.count(addition.element)
		addition.write(w)
	}
	return digestPrefix + w.finish()
}

func (m *Market) digestDoctor(w *digestWriter, d int32) {
	w.text(m.Doctors[d])
	switch {
	case m.CoupleOf(d) != nil:
		w.list(nil)
		w.ranks(nil)
	case m.ranks == nil:
		w.list(m.Ranking(d))
		w.ranks(nil)
	default:
		w.list(m.Ranking(d))
		w.ranks(m.ranks[m.Start[d]:m.Start[d+1]])
	}
	w.element = int(d)
	if h := m.SecuredAt(d); h != Unplaced {
		w.later("secured", func(w *digestWriter) { w.count(int(h)) })
	}
	if m.Round != nil {
		m.digestHolds(w, d)
	}
	if m.HasWithdrawn(d) {
		w.later("withdrawn doctor", func(*digestWriter) {})
	}
	if h := m.Declined(d); h != Unplaced {
		w.later("declined", func(w *digestWriter) { w.count(int(h)) })
	}
	if m.localStart != nil && m.localStart[d] < m.localStart[d+1] {
		w.later("tags at", func(w *digestWriter) { m.digestLocalTags(w, d) })
	}
	if m.tickets != nil && m.tickets[d] > 1 {
		w.later("tickets", func(w *digestWriter) { w.count(int(m.tickets[d])) })
	}
	if m.contracts != nil && slices.ContainsFunc(m.contracts[m.Start[d]:m.Start[d+1]], func(contract int32) bool { return contract > 0 }) {
		w.later("contracts", func(w *digestWriter) {
			for entry := m.Start[d]; entry < m.Start[d+1]; entry++ {
				w.text(m.Contract(entry))
			}
		})
	}
	if places := m.PlacesOf(d); places != 1 {
		w.later("places", func(w *digestWriter) { w.count(places) })
	}

	var tags []string
	for _, tag := range m.tagsOf(d) {
		tags = append(tags, m.tagNames[tag])
	}
	slices.Sort(tags)
	w.texts(tags)
}

// digestHolds writes a kept place that is no more than a secured one as that, as the releases that made it one did.
func (m *Market) digestHolds(w *digestWriter, d int32) {
	r := m.Round
	offers := r.offers.Of(d)
	if len(offers) == 1 && r.Options == nil && m.securedAt == nil && !r.isAccepted[d] && offers[0].Contract == plainPlace {
		if hospital := &m.Hospitals[offers[0].Hospital]; hospital.IsSpec && !hospital.IsProcedure() {
			w.later("secured", func(w *digestWriter) { w.count(int(offers[0].Hospital)) })
			return
		}
	}
	if len(offers)+len(r.appeals.Of(d)) == 0 {
		return
	}
	w.later("held", func(w *digestWriter) {
		w.flag(r.isAccepted[d])
		for _, holds := range [][]Hold{offers, r.appeals.Of(d)} {
			w.count(len(holds))
			for _, hold := range holds {
				w.count(int(hold.Hospital))
				w.text(hold.Contract)
				w.text(hold.Category)
				w.flag(hold.IsFilled)
			}
		}
	})
}

func (m *Market) digestRound(w *digestWriter) {
	for h := range m.Hospitals {
		w.element = h
		for c, loans := range m.Hospitals[h].loans {
			if len(loans) > 0 {
				w.later("loans", func(w *digestWriter) { w.list(append([]int32{int32(c)}, loans...)) })
			}
		}
	}
	if m.Round.Options != nil {
		w.element = int(m.Round.Last().Number())
		w.later("round", func(w *digestWriter) { w.text(m.Round.Options.GetSeed()) })
	}
}

// flushAt is how many bytes the writer gathers before it hashes them.
const flushAt = 32 << 10

// digestWriter writes the parts of the canonical form.
type digestWriter struct {
	hash   hash.Hash
	buffer []byte

	element   int // the place in its list of the doctor, hospital, cap or couple being written
	additions []addition
}

func newDigestWriter() *digestWriter {
	return &digestWriter{hash: sha256.New(), buffer: make([]byte, 0, 2*flushAt)}
}

// finish returns the hash of all that was written, in hexadecimal.
func (w *digestWriter) finish() string {
	w.hash.Write(w.buffer)
	return hex.EncodeToString(w.hash.Sum(nil))
}

// addition is a rule that the first release did not have.
type addition struct {
	name    string
	element int
	write   func(*digestWriter)
}

// later adds a rule of the current element to the end of the form. Call it only for a rule that is used,
// so that an instance without the rule keeps the digest that it had before there was one.
func (w *digestWriter) later(name string, write func(*digestWriter)) {
	w.additions = append(w.additions, addition{name, w.element, write})
}

func (w *digestWriter) texts(texts []string) {
	w.count(len(texts))
	for _, text := range texts {
		w.text(text)
	}
}

func (w *digestWriter) amounts(amounts []amount) {
	w.count(len(amounts))
	for _, a := range slices.SortedFunc(slices.Values(amounts), func(a, b amount) int { return cmp.Compare(a.doctor, b.doctor) }) {
		w.count(int(a.doctor))
		w.number(a.millionths)
	}
}

// ranks writes ranks that are just 1, 2, 3 and so on as if they were not given.
func (w *digestWriter) ranks(ranks []int32) {
	for i, rank := range ranks {
		if int(rank) != i+1 {
			w.list(ranks)
			return
		}
	}
	w.count(0)
}

func (w *digestWriter) list(numbers []int32) {
	w.count(len(numbers))
	for _, n := range numbers {
		w.buffer = binary.LittleEndian.AppendUint32(w.buffer, uint32(n))
	}
}

func (w *digestWriter) text(s string) {
	w.count(len(s))
	w.buffer = append(w.buffer, s...)
}

func (w *digestWriter) flag(set bool) {
	if set {
		w.count(1)
	} else {
		w.count(0)
	}
}

func (w *digestWriter) number(n int64) {
	w.buffer = binary.LittleEndian.AppendUint64(w.buffer, uint64(n))
}

func (w *digestWriter) count(n int) {
	if len(w.buffer) >= flushAt {
		w.hash.Write(w.buffer)
		w.buffer = w.buffer[:0]
	}
	w.buffer = binary.LittleEndian.AppendUint32(w.buffer, uint32(n))
}
