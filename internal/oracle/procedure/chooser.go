package procedure

import (
	"context"

	"github.com/matchd/matchd/internal/oracle"
)

// Chooser follows a procedure through deferred acceptance. Offers are cumulative (Hatfield and Milgrom): it chooses from
// all that it was ever made, since one that it has rejected can still change its choice.
//
// A procedure that is not substitutable may come to want an offer whose doctor has gone elsewhere. The audit finds that.
type Chooser struct {
	admission *admission
	held      oracle.Set
	rejected  []int32
	isStarted bool
	tieBroken bool
}

// NewChooser returns a chooser that has had no offers.
func (h *Hospital) NewChooser() *Chooser { return &Chooser{admission: newAdmission(h)} }

// Consider implements oracle.Chooser.
func (c *Chooser) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	for _, offer := range newcomers {
		c.admission.setOffered(offer, true)
	}
	c.decide()

	candidates := append(c.held, newcomers...) //nolint:gocritic // held is rebuilt in the same memory
	c.held = candidates[:0]
	c.rejected = c.rejected[:0]
	for _, offer := range candidates {
		if c.admission.isChosen(offer) {
			c.held = append(c.held, offer)
		} else {
			c.rejected = append(c.rejected, offer)
		}
	}
	return c.rejected, nil
}

// Offer implements oracle.Chooser.
func (c *Chooser) Offer(_ context.Context, declined []int32) (offered, retracted []int32, _ error) {
	for offer := int32(0); !c.isStarted && int(offer) < c.admission.hospital.Offers; offer++ {
		c.admission.setOffered(offer, true)
	}
	c.isStarted = true
	for _, offer := range declined {
		c.admission.setOffered(offer, false)
	}
	c.decide()

	standing := c.held.Minus(oracle.SetOf(declined...))
	c.held = c.admission.chosen()
	return c.held.Minus(standing), standing.Minus(c.held), nil
}

func (c *Chooser) decide() {
	c.admission.decide()
	c.tieBroken = c.tieBroken || c.admission.tieMatters
}

// TieBroken reports whether the tie-break has had a say.
func (c *Chooser) TieBroken() bool { return c.tieBroken }
