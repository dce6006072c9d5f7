// Package explain says why a doctor did not get each hospital that they ranked higher.
package explain

import (
	"context"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/waiting"
)

// Explainer explains one result. It is safe for concurrent use.
type Explainer struct {
	*result.Result
	lottery *market.Lottery
	caps    []audit.CapUse
	reaches func() []audit.Reach
	// rejectedFrom holds the set from which a callback hospital rejected a doctor.
	rejectedFrom map[application][]int32
	lists        *waiting.Lists
	draws        []hospitalDraws

	recalling sync.Mutex
	past      *past
}

type application struct {
	doctor, hospital int32
	together         bool // with their partner
}

// New returns the explainer of a result.
func New(r *result.Result) *Explainer {
	e := &Explainer{Result: r, lottery: r.Market.Lottery(r.Overview.GetOptions()), rejectedFrom: map[application][]int32{}}
	e.lists = waiting.New(r, e.lottery)
	e.draws = make([]hospitalDraws, len(r.Market.Hospitals))
	e.caps = audit.CapUsage(r.Market, r.Matching)
	e.reaches = sync.OnceValue(func() []audit.Reach { return audit.Reaches(r.Market, r.Matching) })
	for _, set := range r.Rejections {
		for _, d := range set.Rejected {
			e.rejectedFrom[application{d, set.Hospital, set.Together}] = set.Members
		}
	}
	return e
}

// Doctor explains one doctor's result. Unless withMembers is set, it names no other doctor.
func (e *Explainer) Doctor(ctx context.Context, id string, withMembers bool) (*pb.Explanation, error) {
	problems := &problem.Error{}
	d := e.Market.FindDoctor(id, "doctor", problems)
	if d < 0 {
		return nil, problems
	}
	first, err := e.firstRound(ctx)
	if err != nil {
		return nil, err
	}

	explanation := &pb.Explanation{Assignment: e.Assignment(d), Text: e.heading(d)}
	t := e.newTeller(first)
	if e.Market.CoupleOf(d) != nil {
		explanation.Rejections = t.rejectionsOfCouple(d,
			func(asked request) reply {
				return t.about(ctx, asked.hospital, asked.coming()).now().replyTo(asked, withMembers)
			},
			func(asked request) reply {
				return t.about(ctx, asked.hospital, asked.coming()).inFirstRound().replyTo(asked, withMembers)
			})
	}
	for _, entry := range e.Matching.AppendMissed(nil, d) {
		rejection := e.hindrance(d, entry)
		if rejection == nil {
			rejection = t.about(ctx, e.Market.Choices[entry], []int32{d}).rejectionOfSingle(d, entry, withMembers)
		}
		explanation.Rejections = append(explanation.Rejections, rejection)
	}
	return explanation, ctx.Err()
}

// Waiting returns everyone on a hospital's waiting lists.
func (e *Explainer) Waiting(hospital string) (all []*pb.Waiting, _ error) {
	problems := &problem.Error{}
	h := e.Market.FindHospital(hospital, "hospital", problems)
	if h < 0 {
		return nil, problems
	}
	for _, list := range e.lists.Of(h, e.Matching.NewBinder()) {
		for i, d := range list.Doctors {
			all = append(all, &pb.Waiting{List: list.Name, Position: int32(i) + 1, Doctor: e.Market.Doctors[d]})
		}
	}
	return all, nil
}

// sentencesOfSingles is Sentences, but for the couples' rejections.
func (e *Explainer) sentencesOfSingles(ctx context.Context, first *Explainer) ([][]string, error) {
	m := e.Market
	sentences := make([][]string, len(m.Doctors))
	missed := make([][]int32, len(m.Doctors))
	for d := range int32(len(sentences)) {
		missed[d] = e.Matching.AppendMissed(nil, d)
		sentences[d] = make([]string, 1+len(missed[d]))
		sentences[d][0] = e.heading(d)
		for i, entry := range missed[d] {
			sentences[d][1+i] = e.hindrance(d, entry).GetText()
		}
	}

	// Going by hospital binds each one once, for all its suitors.
	return sentences, parallel.For(len(m.Hospitals), func() func(int) error {
		t := e.newTeller(first)
		return func(h int) error {
			suitors := slices.DeleteFunc(slices.Clone(e.lists.Wanting(int32(h))), func(d int32) bool { return m.CoupleOf(d) != nil })
			hospital := t.about(ctx, int32(h), suitors)
			for _, d := range suitors {
				if err := ctx.Err(); err != nil {
					return err
				}
				for i, entry := range missed[d] {
					if m.Choices[entry] == int32(h) && sentences[d][1+i] == "" {
						sentences[d][1+i] = hospital.rejectionOfSingle(d, entry, false).GetText()
					}
				}
			}
			return ctx.Err()
		}
	})
}

// Sentences returns, for every doctor, the paragraphs of their explanation, the result first.
func (e *Explainer) Sentences(ctx context.Context) ([][]string, error) {
	m := e.Market
	first, err := e.firstRound(ctx)
	if err != nil {
		return nil, err
	}
	sentences, err := e.sentencesOfSingles(ctx, first)
	if err != nil || len(m.Couples) == 0 {
		return sentences, err
	}

	now, err := e.replyToCouples(ctx)
	if err != nil {
		return nil, err
	}
	var inFirstRound replier
	if first != nil {
		inFirstRound, err = first.replyToCouples(ctx)
		if err != nil {
			return nil, err
		}
	}
	err = parallel.For(len(m.Couples), func() func(int) error {
		t := e.newTeller(first)
		return func(c int) error {
			for _, d := range m.Couples[c].Doctors {
				for _, rejection := range t.rejectionsOfCouple(d, now, inFirstRound) {
					sentences[d] = append(sentences[d], rejection.GetText())
				}
			}
			return ctx.Err()
		}
	})
	return sentences, err
}

// replyToCouples works out the reply to every request in a pair that some couple would rather have.
func (e *Explainer) replyToCouples(ctx context.Context) (replier, error) {
	m := e.Market
	requests := make([][]request, len(m.Hospitals))
	for c := range m.Couples {
		couple := &m.Couples[c]
		for _, pair := range couple.Preferred(couple.PairIn(e.Matching)) {
			for _, h := range pair.Hospitals() {
				requests[h] = append(requests[h], requestOf(couple, pair, h))
			}
		}
	}

	replies := make([]map[request]reply, len(m.Hospitals))
	replyTo := func(asked request) reply { return replies[asked.hospital][asked] }
	return replyTo, parallel.For(len(m.Hospitals), func() func(int) error {
		binder := e.Matching.NewBinder()
		return func(h int) error {
			var members []int32
			for _, asked := range requests[h] {
				members = append(members, asked.coming()...)
			}
			view := e.viewHospital(ctx, binder, int32(h), slices.Compact(oracle.SetOf(members...)))
			replies[h] = map[request]reply{}
			for _, i := range view.door().Order(len(requests[h])) {
				asked := requests[h][i]
				if _, isKnown := replies[h][asked]; !isKnown && ctx.Err() == nil {
					replies[h][asked] = view.replyTo(asked, false)
				}
			}
			return ctx.Err()
		}
	})
}

// labelOf returns what a person calls the hospital with an id, or nothing for no id.
func (e *Explainer) labelOf(id string) string {
	if id == "" {
		return ""
	}
	return e.Market.HospitalLabel(e.Market.LookUpHospital(id))
}
