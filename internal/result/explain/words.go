package explain

import (
	"slices"
	"strconv"
	"strings"
)

// What an applicant reads must be clear to a fourteen-year-old. So sentences are short, and say "places" for seats, "choice" for
// the applicant's order and "list" for the hospital's, "group" for a tag, "promised" for secured or held, and "draw" for the lottery.

// person is the words for the doctor whom a rejection is about.
type person struct{ object, possessive, is, was, does string }

var you = person{"you", "yours", "you are", "you were", "you do"}

func named(name string) person {
	return person{name, name + "'s", name + " is", name + " was", name + " does"}
}

const askOrganiser = "That looks like a mistake, so please ask the organiser."

func ordinal(n int32) string {
	suffix := "th"
	if last := n % 10; last >= 1 && last <= 3 && n%100/10 != 1 {
		suffix = [...]string{"st", "nd", "rd"}[last-1]
	}
	return strconv.Itoa(int(n)) + suffix
}

func choice(rank int32) string { return "your " + ordinal(rank) + " choice" }

// oneOrMany picks the words that go with a number.
func oneOrMany(n int32, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

func places(n int32) string { return placesIn("", n) }

// placesIn counts the seats of a category, as in `3 "open" places`.
func placesIn(category string, n int32) string {
	text := strconv.Itoa(int(n))
	if n == 0 {
		text = "no"
	}
	if category != "" {
		text += " " + quoted(category)
	}
	return text + oneOrMany(n, " place", " places")
}

// quoted escapes nothing, since a person reads it. A line break would end a row of a mail merge.
func quoted(text string) string { return `"` + strings.Join(strings.Fields(text), " ") + `"` }

// placeOn names a place by its terms.
func placeOn(contract string) string {
	if contract == "" {
		return "an ordinary place"
	}
	return "a " + quoted(contract) + " place"
}

// sentence gives some words a full stop, and a capital unless they start with a name, which stays as it is written.
func sentence(words string) string {
	if first, _, _ := strings.Cut(words, " "); slices.Contains([]string{"you", "your", "a", "an", "the"}, first) {
		words = strings.ToUpper(words[:1]) + words[1:]
	}
	return words + "."
}

// paragraph joins the sentences that are not empty.
func paragraph(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func joinWith(conjunction string, parts []string) string {
	if len(parts) <= 1 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:len(parts)-1], ", ") + " " + conjunction + " " + parts[len(parts)-1]
}
