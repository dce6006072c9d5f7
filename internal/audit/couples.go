package audit

import (
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
)

// A couple blocks with a pair that it prefers if each hospital named takes the members who would be
// there. A hospital takes them if every best subset of its set plus them holds them all. A partner who
// would leave is not removed first. Under a cap, the seats that this takes must be free, or be held by weaker claims.

// Reply is whether a hospital takes some members of a couple.
type Reply uint8

// The replies, from the one that says least against a block to the one that says most.
const (
	unasked Reply = iota
	Takes
	Unsure
	RefusesIfSubstitutable
	Refuses
)

// question asks a hospital to take some members of a couple, and has its reply once there is one.
type question struct {
	coming market.Coming
	reply  Reply
	// capSeats is how many more of its cap's seats it needs, if it takes them.
	capSeats int
}

func byComing(a, b question) int { return slices.Compare(a.coming[:], b.coming[:]) }

// coupleAuditor keeps the questions for each hospital, since many pairs put the same one.
type coupleAuditor struct {
	*auditor
	callbacks Callbacks
	questions [][]question
}

// auditCouples returns the couples' blocks. It weakens the finding on a hospital whose refusal is not proved.
func (a *auditor) auditCouples(ctx context.Context, steps int64, callbacks Callbacks) (blocks []*pb.CoupleBlock, _ error) {
	m := a.market
	if len(m.Couples) == 0 {
		return nil, nil
	}
	c := &coupleAuditor{auditor: a, callbacks: callbacks, questions: make([][]question, len(m.Hospitals))}
	c.listQuestions()
	// As with the hospitals' own sets, a pass with no budget shows how many must share it.
	if err := c.askUploaded(ctx, 0); err != nil {
		return nil, err
	}
	if err := c.askUploaded(ctx, oracle.ShareOfSteps(steps, c.countUnsure())); err != nil {
		return nil, err
	}

	for i := range m.Couples {
		couple := &m.Couples[i]
		for _, pair := range couple.Preferred(couple.PairIn(a.matching)) {
			blocking, err := c.judge(ctx, couple, pair)
			if err != nil {
				return nil, err
			}
			if blocking {
				var members []string
				for _, d := range couple.Doctors {
					members = append(members, m.Doctors[d])
				}
				blocks = append(blocks, &pb.CoupleBlock{Doctors: members, Hospitals: m.PairIDs(pair)})
				break
			}
		}
	}
	return blocks, nil
}

// listQuestions leaves each hospital's questions sorted by their first member.
func (c *coupleAuditor) listQuestions() {
	for i := range c.market.Couples {
		couple := &c.market.Couples[i]
		for _, pair := range couple.Preferred(couple.PairIn(c.matching)) {
			for _, h := range pair.Hospitals() {
				asked := question{coming: couple.Coming(pair, h)}
				if last := len(c.questions[h]) - 1; last < 0 || c.questions[h][last] != asked {
					c.questions[h] = append(c.questions[h], asked)
				}
			}
		}
	}
	for h, questions := range c.questions {
		slices.SortFunc(questions, byComing)
		c.questions[h] = slices.Compact(questions)
	}
}

func (q question) isOpen() bool { return q.reply == unasked || q.reply == Unsure }

func (c *coupleAuditor) hasOpenQuestion(h int) bool {
	return c.market.Hospitals[h].Callback == nil && slices.ContainsFunc(c.questions[h], question.isOpen)
}

func (c *coupleAuditor) countUnsure() (hospitals int) {
	for h := range c.questions {
		if c.hasOpenQuestion(h) {
			hospitals++
		}
	}
	return hospitals
}

// askUploaded answers the open questions of every hospital whose preference is known, each with the given steps.
func (c *coupleAuditor) askUploaded(ctx context.Context, steps int64) error {
	return parallel.For(len(c.questions), func() func(int) error {
		binder := c.matching.NewBinder()
		return func(h int) error {
			if c.hasOpenQuestion(h) {
				c.answerAll(binder, int32(h), oracle.NewWork(ctx, steps))
			}
			return ctx.Err()
		}
	})
}

// judge reports whether a pair blocks. A callback is asked only if the pair's other hospital has not refused.
func (c *coupleAuditor) judge(ctx context.Context, couple *market.Couple, pair market.Pair) (blocking bool, _ error) {
	var asked []*question
	for _, h := range pair.Hospitals() {
		q := c.find(h, couple.Coming(pair, h))
		if q.reply == Refuses {
			return false, nil
		}
		asked = append(asked, q)
	}
	// A hospital that is unsure needs no seats as far as is known, so a cap that is short is short for certain.
	if ShortCap(c.market, c.matching, c.caps, couple, pair, func(h int32) int { return c.find(h, couple.Coming(pair, h)).capSeats }) != nil {
		return false, nil
	}

	strongest := 0
	for i, h := range pair.Hospitals() {
		if err := c.askCallback(ctx, h, asked[i]); err != nil {
			return false, err
		}
		if asked[i].reply > asked[strongest].reply {
			strongest = i
		}
		if asked[i].reply >= RefusesIfSubstitutable {
			break
		}
	}
	finding := &c.findings[pair.Hospitals()[strongest]]
	switch asked[strongest].reply {
	case Takes:
		return true, nil
	case Refuses:
	case RefusesIfSubstitutable:
		finding.Verdict = weaker(finding.Verdict, pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE)
	default:
		finding.Verdict = weaker(finding.Verdict, pb.Verdict_VERDICT_UNKNOWN)
	}
	return false, nil
}

func (c *coupleAuditor) find(h int32, coming market.Coming) *question {
	at, _ := slices.BinarySearchFunc(c.questions[h], question{coming: coming}, byComing)
	return &c.questions[h][at]
}

// askCallback gets the reply to a question that has none yet, which can only be one for a callback.
func (c *coupleAuditor) askCallback(ctx context.Context, h int32, q *question) (err error) {
	switch {
	case q.reply != unasked:
	case c.callbacks == nil:
		q.reply = Unsure
	default:
		q.reply, err = c.callbacks.Takes(ctx, h, c.matching.At(h), q.coming.Doctors())
	}
	return err
}
