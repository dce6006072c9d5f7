package tables

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// inferNames keeps as labels the names that stand beside other ids.
func (t *table) inferNames() {
	names := t.unusedWhere(func(col *column) bool {
		isOwn := col.words.side() == noSide || (col.words.side() == doctorSide) == (t.subject() == aboutDoctors)
		return col.isName() && isOwn && !col.words.has(capWords) && len(col.sample) > 0
	})
	switch {
	case t.hasPairs() || len(names) == 0:
	case len(names) > 1 && t.startsFullName(names[0]):
		t.assign(useName, names[0], names[0]+1)
	default:
		t.assign(useName, names[0])
	}
}

// inferAddress finds the doctors' own addresses among the columns that were found harmless. A result must not be sent
// to someone else, so it takes none if there is any doubt whose they are.
func (t *table) inferAddress() {
	isPlain := func(word string) bool {
		return addressWords.and(ownAddressWords).and(doctorWords).holds(word)
	}
	own := filter(t.columnsFor(useIgnore), func(c int) bool {
		col := &t.columns[c]
		isHeadedAddress := col.words.has(addressWords) || slices.Contains(col.words, "address")
		return isHeadedAddress && allPass(col.words, isPlain) && !col.numeric && len(col.sample) > 0
	})
	if emails := filter(own, t.holdsEmailAddresses); len(emails) > 0 {
		own = emails
	}
	if len(own) == 1 {
		t.assign(useAddress, own[0])
	}
}

// inferTerms takes the words for the two sides from the headers of their ids, or else from the names of their tables.
func inferTerms(roles tableRoles) *pb.Terms {
	aboutHospitals := words{}
	for _, t := range roles.hospitalTables() {
		aboutHospitals = append(aboutHospitals, t.wordsAboutRows()...)
	}
	for _, c := range roles.doctors.columnsFor(useChoices, usePair) {
		aboutHospitals = append(aboutHospitals, roles.doctors.columns[c].words...)
	}

	terms := &pb.Terms{}
	terms.Doctor, terms.Doctors = firstNoun(roles.doctors.wordsAboutRows(), doctorNouns)
	terms.Hospital, terms.Hospitals = firstNoun(aboutHospitals, hospitalNouns)
	if terms.GetDoctor() == "" && terms.GetHospital() == "" {
		return nil
	}
	return terms
}

func (t *table) wordsAboutRows() words {
	return slices.Concat(t.columns[t.idColumn].words, wordsOf(t.stem()))
}

// firstNoun returns the first of some nouns that a text has, and its plural unless that just adds an "s".
func firstNoun(text words, nouns vocabulary) (singular, plural string) {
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
