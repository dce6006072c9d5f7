package tables

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/infer"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// reply is what a doctor says to an offer.
type reply int

const (
	noReply reply = iota
	accepts
	waits // keeps the offer and waits for a better, as one who says nothing does
	declines
	withdraws
)

// replyWords has no "yes" and no "no": one could mean to accept or to wait, and the other to decline or to withdraw.
var replyWords = map[reply][]string{
	accepts:   {"accept", "accepts", "accepted", "reply accept"},
	waits:     {"wait", "waits", "waiting", "accept and wait", "reply accept and wait"},
	declines:  {"decline", "declines", "declined", "reply decline"},
	withdraws: {"withdraw", "withdraws", "withdrawn", "withdrew", "reply withdraw"},
}

func replyIn(cell string) reply {
	folded := spell.Fold(strings.ReplaceAll(cell, "_", " "))
	for meaning, words := range replyWords {
		if slices.Contains(words, folded) {
			return meaning
		}
	}
	return noReply
}

// ReadReplies reads a table with a column of doctors and one of their replies. A column headed as the hospitals are may say which
// place a reply is about, of those that were offered. It returns what it repaired too.
func ReadReplies(
	file *pb.TableFile, m *market.Market, offered market.Holds, options *pb.TableOptions, l limits.Limits,
) (*pb.Changes, []string, error) {
	r := &resultReader{}
	t, err := r.open(file, m, options, l)
	if err != nil {
		return nil, nil, err
	}
	for d, id := range m.Doctors {
		if name := m.DoctorName(int32(d)); name != "" {
			r.Doctors.AddOtherName(name, id)
		}
	}
	columns, err := infer.FindReplyColumns(r.Reading, t, func(cell string) bool { return replyIn(cell) != noReply })
	if err != nil {
		return nil, nil, err
	}

	changes := &pb.Changes{}
	said := map[string]reply{}
	for _, row := range t.Rows {
		cell := t.Cell(row, columns.Reply)
		if spell.IsBlank(cell) { // They have not answered yet.
			continue
		}
		doctor := r.idIn(t, row, columns.Doctor, r.Doctors)
		meaning := replyIn(cell)
		hospital := ""
		if columns.Hospital != layout.NoColumn {
			hospital = r.idIn(t, row, columns.Hospital, r.Hospitals)
		}
		about := doctor
		if hospital != "" && meaning != withdraws {
			about += "=" + hospital
		}

		switch place := t.CellPlace(row, columns.Reply); {
		case meaning == noReply:
			r.Fail(place, problem.UnknownValue.Says(`"{value}" is not one of {values}`, cell, "accept, wait, decline, withdraw"))
		case spell.IsBlank(t.Cell(row, columns.Doctor)):
			r.Fail(place, problem.Missing.Says("is the reply of nobody, since the row names no {doctor}"))
		case doctor == "" || said[about] == meaning: // One who is unknown has been reported.
		case said[about] != noReply:
			r.Fail(place, problem.Contradiction.Says(`"{id}" has another reply in an earlier row; keep the one that counts`, doctor))
		case misfitOf(m, offered, doctor, hospital, meaning) != nil:
			r.Fail(place, misfitOf(m, offered, doctor, hospital, meaning))
		default:
			said[about] = meaning
			addReply(changes, about, meaning)
		}
	}
	return changes, problem.Texts(r.FinishWarnings(options.GetStrict())), r.Problems.OrNil()
}

// misfitOf says why a reply cannot be about what a doctor was offered, if it cannot. It need name no hospital.
func misfitOf(m *market.Market, offered market.Holds, doctor, hospital string, meaning reply) *problem.Problem {
	d := m.LookUpDoctor(doctor)
	held := offered.Of(d)
	switch {
	case meaning == waits:
		return nil
	case meaning == withdraws && hospital != "" && (len(held) != 1 || offered.At(d, m.LookUpHospital(hospital)) == nil):
		return problem.Contradiction.Says(`takes "{who}" out of the whole match, and not just "{id}"; write decline to give up one `+
			"place, or leave the {hospital} blank", doctor, hospital)
	case hospital != "" && offered.At(d, m.LookUpHospital(hospital)) == nil:
		return problem.NotApplicable.Says(`"{who}" has no place at "{id}"`, doctor, hospital)
	case meaning != withdraws && len(held) == 0 && m.CoupleOf(d) == nil:
		return problem.NotApplicable.Says(`"{id}" has no place to accept or decline; write wait or withdraw`, doctor)
	case meaning == declines && hospital == "" && len(held) > 1:
		return problem.Missing.Says(`"{id}" has several places, so a column of {hospitals} must say which`, doctor)
	default:
		return nil
	}
}

func addReply(changes *pb.Changes, about string, meaning reply) {
	switch meaning {
	case accepts:
		changes.Accept = append(changes.Accept, about)
	case declines:
		changes.Decline = append(changes.Decline, about)
	case withdraws:
		changes.WithdrawDoctors = append(changes.WithdrawDoctors, about)
	default:
	}
}
