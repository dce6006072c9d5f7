// Package problem says what is wrong with an input: as a sentence, and as data from which a program or a page can make
// its own.
//
// A problem is built in steps, and nothing is formatted until it is asked for, since a table may have one in every row:
//
//	problem.UnknownID.Says(`unknown {hospital} "{id}"`, id).Suggesting(id, known).In("doctors[3].ranking[0]")
package problem

import (
	"cmp"
	"iter"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// The severities, which problem.proto defines.
const (
	IsError   = pb.Problem_SEVERITY_ERROR
	IsDoubt   = pb.Problem_SEVERITY_DOUBT
	IsGuess   = pb.Problem_SEVERITY_GUESS
	IsWarning = pb.Problem_SEVERITY_WARNING
)

// Problem is one thing wrong with an input. Its methods that return it have changed it.
type Problem struct {
	Code     Code
	Severity pb.Problem_Severity
	Place
	Remedies []*pb.Remedy

	cause  string
	values []string
	named  map[string]string
	// advice is the remedies as the command line words them. Any other door words them for itself.
	advice string
}

// Place is where a problem is.
type Place struct {
	// Field is a path, such as doctors[12].ranking[0], or a file with a row and a column.
	Field string
	// Label is what the text calls the place, if that is not Field.
	Label string
	// IsInCause says that the cause names the place, so the text need not.
	IsInCause bool
	// These are as in the message TablePlace. File is empty outside a table.
	File, Sheet string
	Row, Column int
}

// Says returns an error of this kind. Each {name} in the cause stands for the next of the values, which "{name}" has
// quoted. The user's text must only ever be a value, so that it is never taken for matchd's.
func (c Code) Says(cause string, values ...string) *Problem {
	return &Problem{Code: c, Severity: IsError, cause: cause, values: values}
}

// With gives an argument by its name, for a cause that is written in one place and filled in at another. Names that
// it gives take none of the values.
func (p *Problem) With(name, value string) *Problem {
	if p.named == nil {
		p.named = map[string]string{}
	}
	p.named[name] = value
	return p
}

// Then adds to the end of the cause.
func (p *Problem) Then(cause string, values ...string) *Problem {
	p.cause += cause
	p.values = slices.Concat(p.values, values)
	return p
}

// After adds to the start of the cause.
func (p *Problem) After(cause string, values ...string) *Problem {
	p.cause = cause + p.cause
	p.values = slices.Concat(values, p.values)
	return p
}

// Advise adds some remedies, with the end of the sentence in which the command line gives them.
func (p *Problem) Advise(advice string, remedies ...*pb.Remedy) *Problem {
	p.advice += advice
	p.Remedies = append(p.Remedies, remedies...)
	return p
}

// Suggesting asks whether the known name that is nearest to a misspelt one was meant, if any is near.
func (p *Problem) Suggesting(misspelt string, known iter.Seq[string]) *Problem {
	return p.Meaning(Nearest(misspelt, known))
}

// Meaning asks whether some name was meant, unless that is empty.
func (p *Problem) Meaning(name string) *Problem {
	if name == "" {
		return p
	}
	return p.Then(`; did you mean "{suggestion}"?`, name).Advise("", &pb.Remedy{Kind: pb.Remedy_KIND_RESPELL, Value: name})
}

// As gives a problem another severity.
func (p *Problem) As(severity pb.Problem_Severity) *Problem {
	p.Severity = severity
	return p
}

// At gives a problem its place.
func (p *Problem) At(place Place) *Problem {
	p.Place = place
	return p
}

// Err returns the *Error of this problem alone.
func (p *Problem) Err() error { return &Error{Problems: []*Problem{p}} }

// In is Err for a problem with a field.
func (p *Problem) In(field string) error { return p.At(Place{Field: field}).Err() }

// Text returns the place, the cause and the command line's advice.
func (p *Problem) Text() string {
	text, _ := p.fill()
	if place := cmp.Or(p.Label, p.Field); place != "" && !p.IsInCause {
		text = place + ": " + text
	}
	return text + p.advice
}

// Texts returns the text of each of some problems.
func Texts(problems []*Problem) (texts []string) {
	for _, p := range problems {
		texts = append(texts, p.Text())
	}
	return texts
}

// Message returns a problem as the API has it.
func (p *Problem) Message() *pb.Problem {
	_, arguments := p.fill()
	message := &pb.Problem{
		Code: string(p.Code), Severity: p.Severity, Text: p.Text(), Field: p.Field,
		Cause: p.cause, Arguments: arguments, Remedies: p.Remedies,
	}
	if p.File != "" {
		message.Table = &pb.TablePlace{File: p.File, Sheet: p.Sheet, Row: int32(p.Row), Column: int32(p.Column)}
	}
	return message
}

// Messages returns the message of each of some problems.
func Messages(problems []*Problem) (messages []*pb.Problem) {
	for _, p := range problems {
		messages = append(messages, p.Message())
	}
	return messages
}
