package market

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

func init() { registerKind("callback", func() oracleKind { return &Callback{} }) }

// Callback is a hospital that keeps its preferences: what it can answer, and what it promises.
type Callback struct {
	oracle.Profile
	// WrittenTies is its promise about ties as the instance spells it.
	WrittenTies pb.Ties

	capacity int
}

// CanChoose reports whether it answers "choose", the one query that can say whom it must take. It may be nil.
func (cb *Callback) CanChoose() bool { return cb != nil && cb.Answers[oracle.Choose] }

func (cb *Callback) withLimits(_, capacity int) oracleKind {
	changed := *cb
	changed.capacity = capacity
	return &changed
}

var (
	queryKinds = map[pb.Callback_Answer]oracle.Kind{
		pb.Callback_ANSWER_VERIFY:  oracle.Verify,
		pb.Callback_ANSWER_COMPARE: oracle.Compare,
		pb.Callback_ANSWER_VALUE:   oracle.Value,
		pb.Callback_ANSWER_CHOOSE:  oracle.Choose,
	}
	tiePromises = map[pb.Ties]oracle.Ties{
		pb.Ties_TIES_UNSPECIFIED:     oracle.NoTies,
		pb.Ties_TIES_NONE:            oracle.NoTies,
		pb.Ties_TIES_CONDITION_1:     oracle.Condition1,
		pb.Ties_TIES_CONDITION_2:     oracle.Condition2,
		pb.Ties_TIES_BOTH_CONDITIONS: oracle.BothConditions,
	}
)

func (*Callback) count(*pb.Oracle) oracleSize { return oracleSize{callbacks: 1} }

func (cb *Callback) validate(c *checker, source *pb.Oracle) Traits {
	const field = "oracle.callback"
	message := source.GetCallback()
	c.checkKnownFields(field, message)
	ties, known := tiePromises[message.GetTies()]
	if !known {
		c.fail(field+".ties", problem.UnknownEnum(message.GetTies()))
	}
	cb.Profile = oracle.Profile{Submodular: message.GetSubmodular(), Ties: ties, Untrusted: true}
	cb.WrittenTies = message.GetTies()

	for i, answer := range message.GetAnswers() {
		kind, known := queryKinds[answer]
		if !known {
			c.fail(element(field+".answers", i), problem.UnknownValue.Says("is {value}, which is no kind of query; {values}", answer.String(),
				problem.ValidValues(answer.Descriptor())))
			continue
		}
		cb.Answers[kind] = true
	}
	if len(message.GetAnswers()) == 0 {
		cb.Answers[oracle.Verify] = true
		cb.Answers[oracle.Compare] = true
	}
	if cb.Answers == [oracle.Kinds]bool{oracle.Verify: true} {
		c.fail(field+".answers", problem.Missing.Says("has verify alone, which cannot tell two sets apart; add compare, value or choose"))
	}
	cb.capacity = oracle.Unlimited
	if message != nil && message.Capacity != nil {
		cb.capacity = c.requiredCount(field+".capacity", message.Capacity)
	}
	return Traits{Capacity: cb.capacity, Callback: cb}
}

func (cb *Callback) digest(w *digestWriter) {
	for kind := range oracle.Kinds {
		w.flag(cb.Answers[kind])
	}
	w.flag(cb.Submodular)
	w.count(int(cb.Ties))
	if cb.capacity != oracle.Unlimited {
		w.later("callback capacity", func(w *digestWriter) { w.count(cb.capacity) })
	}
}

// bind admits every candidate, since only the hospital knows who is acceptable. It has no preference to return.
func (*Callback) bind(b *Binder) oracle.Preference {
	b.admitTheRest(0)
	b.closePool()
	return nil
}
