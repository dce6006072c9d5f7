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
// would leave is not removed first.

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

// request asks a hospital to take one member of a couple, or both. A second member who is not coming is nobody.
type request [2]int32

func requestOf(coming []int32) request {
	if len(coming) == 1 {
		return request{coming[0], nobody}
	}
	return request{coming[0], coming[1]}
}

func (r *request) coming() []int32 {
	if r[1] == nobody {
		return r[:1]
	}
	return r[:]
}

// question is a request with the hospital's reply, once it has one.
type question struct {
	request
	reply Reply
}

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
				members := []string{m.Doctors[couple.Doctors[0]], m.Doctors[couple.Doctors[1]]}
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
				const kindsOfRequest = 3 // from one couple: for either member, or both
				asked := question{request: requestOf(couple.Coming(pair, h))}
				if recent := c.questions[h][max(0, len(c.questions[h])-kindsOfRequest):]; !slices.Contains(recent, asked) {
					c.questions[h] = append(c.questions[h], asked)
				}
			}
		}
	}
	for _, questions := range c.questions {
		slices.SortFunc(questions, func(a, b question) int { return slices.Compare(a.request[:], b.request[:]) })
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
		q := c.find(h, requestOf(couple.Coming(pair, h)))
		if q.reply == Refuses {
			return false, nil
		}
		asked = append(asked, q)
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

func (c *coupleAuditor) find(h int32, r request) *question {
	at, _ := slices.BinarySearchFunc(c.questions[h], r, func(q question, r request) int { return slices.Compare(q.request[:], r[:]) })
	return &c.questions[h][at]
}

// askCallback gets the reply to a question that has none yet, which can only be one for a callback.
func (c *coupleAuditor) askCallback(ctx context.Context, h int32, q *question) (err error) {
	switch {
	case q.reply != unasked:
	case c.callbacks == nil:
		q.reply = Unsure
	default:
		q.reply, err = c.callbacks.Takes(ctx, h, c.matching.At(h), q.coming())
	}
	return err
}
