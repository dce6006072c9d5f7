package market

import (
	"maps"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
)

// Fingerprint is 64 hexadecimal digits that identify a market together with its labels, which the digest leaves out.
// For a market that has no labels they are the digest's own.
func (m *Market) Fingerprint() string {
	w := newDigestWriter()
	w.text(m.Digest())
	hasLabels := false
	// Only a label that is given is written, after its field and the place of its owner.
	begin := func(field string, owner int) {
		hasLabels = true
		w.text(field)
		w.count(owner)
	}
	addTexts := func(field string, texts ...string) {
		for owner, text := range texts {
			if text != "" {
				begin(field, owner)
				w.text(text)
			}
		}
	}
	addScores := func(field string, owner int, s *scores) {
		if s != nil {
			begin(field, owner)
			s.write(w)
		}
	}

	addMessage := func(field string, owner int, message proto.Message) {
		data, _ := proto.MarshalOptions{Deterministic: true}.Marshal(message) // which fails only on text that no decoder lets in
		begin(field, owner)
		w.text(string(data))
	}

	addTexts("title", m.Title)
	addTexts("terms", m.terms.GetDoctor(), m.terms.GetDoctors(), m.terms.GetHospital(), m.terms.GetHospitals())
	addTexts("doctor name", m.doctorNames...)
	addTexts("address", m.addresses...)
	hospitalNames := make([]string, len(m.Hospitals))
	for h := range m.Hospitals {
		hospitalNames[h] = m.Hospitals[h].Name
		if r, isRanked := m.Hospitals[h].oracle.(*ranked); isRanked {
			addScores("hospital scores", h, r.ranking.scores)
		}
	}
	addTexts("hospital name", hospitalNames...)
	for i := range m.SharedCaps {
		addScores("cap scores", i, m.SharedCaps[i].ranking.scores)
	}

	if m.Round != nil {
		for i, record := range m.Round.Records {
			addMessage("round", i, record.Message)
		}
		addMessage("options", 0, m.Round.Options)
	}
	if !hasLabels {
		return strings.TrimPrefix(m.Digest(), digestPrefix)
	}
	return w.finish()
}

func (s *scores) write(w *digestWriter) {
	writeScore := func(score float64) { w.number(int64(math.Float64bits(score))) }
	w.text(s.name)
	w.count(len(s.values))
	for _, score := range s.values {
		writeScore(score)
	}
	w.flag(s.worstAccepted != nil)
	if s.worstAccepted != nil {
		writeScore(*s.worstAccepted)
	}
	w.count(len(s.refused))
	for _, d := range slices.Sorted(maps.Keys(s.refused)) {
		w.count(int(d))
		writeScore(s.refused[d])
	}
}
