package findings

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// Offer is a way to put a problem right that is exact enough to be tried. It is advised only if that goes well.
type Offer struct {
	// The command line says Lead, Words and Tail. Offers with one lead share it and their tail, with "or" between them.
	Lead, Words, Tail string
	Remedies          []*pb.Remedy

	// One of these makes the change: to the options, or to the layout's entry for the problem's table.
	ChangeOptions func(*pb.TableOptions)
	ChangeEntry   func(*pb.TableLayout)
}

// Offered is a problem with the offers that have yet to be tried.
type Offered struct {
	Problem *problem.Problem
	Offers  []Offer
}

// FailOffering is Fail for a problem that some offers may put right.
func (r *Report) FailOffering(place problem.Place, p *problem.Problem, offers ...Offer) {
	r.Fail(place, p)
	r.Offered = append(r.Offered, Offered{p, offers})
}

// Advise adds some offers to a problem's advice.
func Advise(p *problem.Problem, offers []Offer) {
	for i, offer := range offers {
		words := offer.Lead + offer.Words
		if i > 0 && offers[i-1].Lead == offer.Lead {
			words = " or " + offer.Words
		}
		if i == len(offers)-1 || offers[i+1].Lead != offer.Lead {
			words += offer.Tail
		}
		p.Advise(words, offer.Remedies...)
	}
}
