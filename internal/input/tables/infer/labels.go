package infer

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// inferNames keeps as labels the names that stand beside other ids.
func inferNames(t *layout.Table) {
	names := t.UnusedWhere(func(col *layout.Column) bool {
		isOwn := col.Words.Side() == vocab.NoSide || (col.Words.Side() == vocab.DoctorSide) == (t.Subject() == layout.AboutDoctors)
		return col.IsName() && isOwn && !col.Words.Has(vocab.Cap) && len(col.Sample) > 0
	})
	switch {
	case t.HasPairs() || len(names) == 0:
	case len(names) > 1 && startsFullName(t, names[0]):
		t.Assign(layout.UseName, names[0], names[0]+1)
	default:
		t.Assign(layout.UseName, names[0])
	}
}

// isDescription holds only for a column that is plainly meant for a season's applicants, since they will all read it.
func (g *guesser) isDescription(col *layout.Column) bool {
	return g.options.GetRoster() && col.Words.Has(vocab.List{"description", "about", "summary", "abstract"})
}

// inferAddress finds the doctors' own addresses among the columns that were found harmless. A result must not be sent
// to someone else, so it takes none if there is any doubt whose they are.
func inferAddress(t *layout.Table) {
	isPlain := vocab.Address.And(vocab.OwnAddress).And(vocab.Doctor).Holds
	own := pick.Filter(t.ColumnsFor(layout.UseIgnore), func(c int) bool {
		col := &t.Columns[c]
		isHeadedAddress := col.Words.Has(vocab.Address) || slices.Contains(col.Words, "address")
		return isHeadedAddress && pick.AllPass(col.Words, isPlain) && !col.Numeric && len(col.Sample) > 0
	})
	if emails := pick.Filter(own, t.HoldsEmailAddresses); len(emails) > 0 {
		own = emails
	}
	if len(own) == 1 {
		t.Assign(layout.UseAddress, own[0])
	}
}

// inferTerms takes the words for the two sides from the headers of their ids, or else from the names of their tables.
func (g *guesser) inferTerms(roles tableRoles) *pb.Terms {
	aboutHospitals := vocab.Words{}
	for _, t := range roles.hospitalTables() {
		aboutHospitals = append(aboutHospitals, wordsAboutRows(t)...)
	}
	for _, c := range roles.doctors.ColumnsFor(layout.UseChoices, layout.UsePair) {
		aboutHospitals = append(aboutHospitals, roles.doctors.Columns[c].Words...)
	}

	terms := &pb.Terms{}
	aboutDoctors := wordsAboutRows(roles.doctors)
	if g.exports[roles.doctors] != nil { // Its ids are mostly addresses, and its file is named for the form.
		for _, col := range roles.doctors.Columns {
			if col.Words.Has(vocab.ID.And(vocab.Name).And(vocab.Serial)) {
				aboutDoctors = append(aboutDoctors, col.Words...)
			}
		}
		aboutDoctors = append(aboutDoctors, "applicant")
	}
	terms.Doctor, terms.Doctors = firstNoun(aboutDoctors, vocab.DoctorNouns)
	terms.Hospital, terms.Hospitals = firstNoun(aboutHospitals, vocab.HospitalNouns)
	if terms.GetDoctor() == "" && terms.GetHospital() == "" {
		return nil
	}
	return terms
}

func wordsAboutRows(t *layout.Table) vocab.Words {
	return slices.Concat(t.Columns[t.IDColumn].Words, vocab.WordsOf(t.Stem()))
}

// firstNoun returns the first of some nouns that a text has, and its plural unless that just adds an "s".
func firstNoun(text vocab.Words, nouns vocab.List) (singular, plural string) {
	for _, word := range text {
		for _, noun := range nouns {
			singular, plural, _ = strings.Cut(noun, "/")
			if word == singular || word == cmp.Or(plural, singular+"s") {
				return singular, plural
			}
		}
	}
	return "", ""
}
