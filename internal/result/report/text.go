package report

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// number writes thousands with commas.
func number[N int | int32 | int64](n N) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func countOf(n int32, singular, plural string) string {
	if n == 1 {
		return "1 " + singular
	}
	return number(n) + " " + plural
}

// share writes a percentage, which is 0 or 100 only if it is exactly that.
func share(part, whole int) string {
	if whole == 0 {
		return ""
	}
	switch percent := math.Round(100 * float64(part) / float64(whole)); {
	case percent == 0 && part > 0:
		return "<1%"
	case percent == 100 && part < whole:
		return ">99%"
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}

func capitalise(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// few joins some names, or the first of many.
func few(names []string) string {
	const most = 30
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// quotedOrTerm matches a text in quotes, which is the user's, or else one of matchd's words for a side.
var quotedOrTerm = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|--\S+|\b(a )?(doctors?|hospitals?)\b`)

// inTerms puts the user's words for the two sides into a message.
func inTerms(message string, terms *pb.Terms) string {
	words := map[string]string{
		"doctor": terms.GetDoctor(), "doctors": terms.GetDoctors(), "hospital": terms.GetHospital(), "hospitals": terms.GetHospitals(),
	}
	return quotedOrTerm.ReplaceAllStringFunc(message, func(found string) string {
		term, hasArticle := strings.CutPrefix(found, "a ")
		word, isTerm := words[term]
		switch {
		case !isTerm:
			return found
		case !hasArticle:
			return word
		case strings.ContainsAny(word[:1], "aeioAEIO"):
			return "an " + word
		default:
			return "a " + word
		}
	})
}
