package infer

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/build"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// inferFamilies finds the labels of those who apply together. Under "Family" or "Team" may as well stand a mere fact about
// them, so it is believed only where they all choose alike.
func (g *guesser) inferFamilies(t *layout.Table) {
	for _, c := range t.UnusedColumns() {
		col := &t.Columns[c]
		_, largest := t.SizesOfFamilies(c)
		if t.Has(layout.UsePartner, layout.UseTogether) || !sayOnly(col.Words, vocab.Family.And(vocab.AllTogether)) || largest < 2 {
			continue
		}
		if col.Words.Has(vocab.AllTogether) {
			t.Assign(layout.UseTogether, c)
			continue
		}
		col.Use = layout.UseTogether
		apart := g.firstApart()
		col.Use = layout.Unused
		switch mayBeAFact := col.Words.Has(vocab.ID) || slices.Contains(col.Words, "team") || slices.Contains(col.Words, "household"); {
		case largest > market.MostInFamily:
		case apart == nil:
			t.Assign(layout.UseTogether, c)
			g.Guess(t.HeaderPlace(c), problem.UseGuessed.Says("those who share a label under {column} are taken to go to one {hospital} together, "+
				"or to none", t.Label(c)).Advise("; if they need not, pass it over (--ignore)", problem.Confirm()))
		case mayBeAFact:
			g.Warn(t.HeaderPlace(c), problem.NoUse.Says("joins {ids}, whose choices differ, so each is placed alone; to have them apply "+
				"as one, see `partner` "+layout.InLayout, problem.List(apart.GetDoctors())))
		default:
			g.refuseApart(t, c, apart)
		}
	}
}

// confirmCouples refuses a column of partners that may not mean couples, unless the two always choose alike. Under
// "Partner" may stand someone to work with, and two such lists are not meant to pair up.
func (g *guesser) confirmCouples() {
	for _, t := range g.TablesAbout(layout.AboutDoctors) {
		c := t.ColumnFor(layout.UsePartner)
		if c == layout.NoColumn || t.Columns[c].Words.Has(vocab.Couple) || vocab.WordsOf(t.Stem()).Has(vocab.Couple) {
			continue
		}
		if apart := g.firstApart(); apart != nil {
			t.Columns[c].Use = layout.Unused
			g.refuseApart(t, c, apart)
		}
	}
}

// firstApart returns a family whose members' choices differ, or nil.
func (g *guesser) firstApart() *pb.Couple {
	for _, couple := range build.TryCouples(g.currentPlan()) {
		if !build.StaysTogether(couple) {
			return couple
		}
	}
	return nil
}

func (g *guesser) refuseApart(t *layout.Table, c int, apart *pb.Couple) {
	g.refuseColumn(t, c, problem.NoUse.Says("joins {ids}, whose choices differ. As a couple, "+
		"their first choices would make their first pair, and so on", problem.List(apart.GetDoctors())), layout.UsePartner)
}
