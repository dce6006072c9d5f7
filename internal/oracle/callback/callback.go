// Package callback translates between an oracle's queries and the messages that hospitals answer.
package callback

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/query"
)

// Hosts answers for a run's callback hospitals, concurrently for different ones.
type Hosts interface {
	// Ask returns an answer for each query, in order.
	Ask(ctx context.Context, hospital string, queries []*pb.Query) ([]*pb.Answer, error)
}

// Pool names the doctors of one hospital's pool.
type Pool struct {
	// HidesOrder puts the two sets of a comparison, and the queries of a batch, in orders that do not depend on luck.
	HidesOrder bool
	// idPrefix replaces the start of each query's id.
	idPrefix string

	market   *market.Market
	hospital string
	doctors  []int32
	index    map[string]int32

	capacity *int32
	// precedences goes by index. It is nil unless some doctors must be taken.
	precedences []oracle.Precedence
}

// NewPool returns the pool of the given doctors, by their numbers in the market.
func NewPool(m *market.Market, hospital string, doctors []int32) *Pool {
	p := &Pool{market: m, hospital: hospital, doctors: doctors, index: make(map[string]int32, len(doctors))}
	for i, d := range doctors {
		p.index[m.Doctors[d]] = int32(i)
	}
	return p
}

// BindTo has the queries state a callback hospital's seats, and whom it must take. It returns what the hospital is to be asked.
func (p *Pool) BindTo(h int32) oracle.Profile {
	hospital := &p.market.Hospitals[h]
	profile := hospital.Callback.Profile
	if hospital.Capacity != oracle.Unlimited {
		p.capacity = new(int32(hospital.Capacity))
	}
	for index, d := range p.doctors {
		precedence := p.market.PrecedenceAt(d, h)
		// With no stated seats, nothing says that a secured doctor fits beside those who hold offers.
		if !hospital.Callback.CanChoose() || precedence == 0 || precedence == oracle.Secured && p.capacity == nil && len(hospital.Holders()) > 0 {
			continue
		}
		if p.precedences == nil {
			p.precedences = make([]oracle.Precedence, len(p.doctors))
			profile.Answers = [oracle.Kinds]bool{oracle.Choose: true} // Its other answers would take no account of them.
			profile.Submodular = false
		}
		p.precedences[index] = precedence
	}
	return profile
}

// Required returns those of some doctors whom the hospital must take: as many as its seats allow, by precedence.
func (p *Pool) Required(offered oracle.Set) oracle.Set {
	if p.precedences == nil {
		return nil
	}
	required := slices.DeleteFunc(slices.Clone(offered), func(index int32) bool { return p.precedences[index] == 0 })
	if p.capacity == nil || len(required) <= int(*p.capacity) {
		return required
	}
	slices.SortStableFunc(required, func(a, b int32) int { return cmp.Compare(p.precedences[b], p.precedences[a]) })
	return oracle.SetOf(required[:*p.capacity]...)
}

// GroupIDs starts the ids of all the hospital's queries alike. A batch of them then falls on a few pages of a
// journal's index, and not on a page each.
func (p *Pool) GroupIDs() {
	const hexDigits = 4
	p.idPrefix = queryID([]string{p.hospital})[:hexDigits]
}

// Size returns the number of doctors in the pool.
func (p *Pool) Size() int { return len(p.doctors) }

// Doctor returns the number in the market of the doctor at an index.
func (p *Pool) Doctor(index int32) int32 { return p.doctors[index] }

// Doctors returns a set's members by their numbers in the market.
func (p *Pool) Doctors(set oracle.Set) []int32 {
	return oracle.Select(p.doctors, set)
}

// SetOf is the reverse of Doctors.
func (p *Pool) SetOf(doctors []int32) oracle.Set {
	set, _ := p.set(p.market.Names(doctors))
	return set
}

// names lists a set in the instance's order, which tells a hospital nothing of the lottery.
func (p *Pool) names(set oracle.Set) *pb.DoctorSet {
	return &pb.DoctorSet{Doctors: p.market.Names(p.Doctors(set))}
}

// set returns the named doctors who are in the pool, and whether all are.
func (p *Pool) set(names []string) (set oracle.Set, all bool) {
	for _, name := range names {
		if i, pooled := p.index[name]; pooled {
			set = append(set, i)
		}
	}
	slices.Sort(set)
	return set, len(set) == len(names)
}

// swaps reports whether a query is put with its two sets the other way round.
func (p *Pool) swaps(q oracle.Query) bool {
	if !p.HidesOrder || q.Kind != oracle.Compare {
		return false
	}
	return slices.Compare(oracle.SetOf(p.Doctors(q.A)...), oracle.SetOf(p.Doctors(q.B)...)) > 0
}

func (p *Pool) query(q oracle.Query) *pb.Query {
	if p.swaps(q) {
		q = oracle.Query{Kind: q.Kind, A: q.B, B: q.A}
	}
	a := p.names(q.A)
	b := p.names(q.B)
	query := &pb.Query{Id: queryID([]string{p.hospital, q.Kind.String()}, a.GetDoctors(), b.GetDoctors()), Capacity: p.capacity}
	query.Id = p.idPrefix + query.GetId()[len(p.idPrefix):]
	switch q.Kind {
	case oracle.Verify:
		query.Kind = &pb.Query_Verify{Verify: a}
	case oracle.Compare:
		query.Kind = &pb.Query_Compare{Compare: &pb.Comparison{A: a, B: b}}
	case oracle.Value:
		query.Kind = &pb.Query_Value{Value: a}
	default:
		query.Kind = &pb.Query_Choose{Choose: &pb.Offer{Doctors: a.GetDoctors(), Keep: b.GetDoctors(),
			Required: p.names(p.Required(q.A)).GetDoctors()}}
	}
	return query
}

// queryID hashes a query's content. Stored journals are found by it, so it must never change.
func queryID(lists ...[]string) string {
	content := make([]byte, 0, 256)
	for _, list := range lists {
		content = binary.AppendUvarint(content, uint64(len(list)))
		for _, text := range list {
			content = binary.AppendUvarint(content, uint64(len(text)))
			content = append(content, text...)
		}
	}
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:12])
}

// KindOf returns a query's kind.
func KindOf(q *pb.Query) oracle.Kind {
	switch q.GetKind().(type) {
	case *pb.Query_Verify:
		return oracle.Verify
	case *pb.Query_Compare:
		return oracle.Compare
	case *pb.Query_Value:
		return oracle.Value
	default:
		return oracle.Choose
	}
}

// preferences holds the answer to a comparison at its order plus one.
var preferences = []pb.Preference{pb.Preference_PREFERENCE_B, pb.Preference_PREFERENCE_TIE, pb.Preference_PREFERENCE_A}

func (p *Pool) message(q *pb.Query, a oracle.Answer) *pb.Answer {
	answer := &pb.Answer{Id: q.GetId()}
	switch kind := KindOf(q); {
	case kind == oracle.Verify:
		answer.Kind = &pb.Answer_Verified{Verified: a.Verified}
	case kind == oracle.Compare:
		answer.Kind = &pb.Answer_Preference{Preference: preferences[a.Order+1]}
	case kind == oracle.Choose:
		answer.Kind = &pb.Answer_Chosen{Chosen: p.names(a.Chosen)}
	case a.Infeasible:
		answer.Kind = &pb.Answer_Infeasible{Infeasible: true}
	default:
		answer.Kind = &pb.Answer_Value{Value: float64(a.Value) / 1e6}
	}
	return answer
}

// Entries returns queries with their answers as they stand in the journal.
func (p *Pool) Entries(entries []query.Entry) []*pb.JournalEntry {
	journal := make([]*pb.JournalEntry, len(entries))
	for i, e := range entries {
		message := p.query(e.Query)
		if p.swaps(e.Query) {
			e.Answer.Order = -e.Answer.Order
		}
		journal[i] = &pb.JournalEntry{Hospital: p.hospital, Query: message, Answer: p.message(message, e.Answer)}
	}
	return journal
}

// Remote is the oracle of a hospital that answers through hosts.
type Remote struct {
	*Pool
	Hosts Hosts
}

// Ask implements oracle.Oracle.
func (r Remote) Ask(ctx context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	messages := make([]*pb.Query, len(queries))
	for i, q := range queries {
		messages[i] = r.query(q)
	}
	replies, err := r.askHosts(ctx, messages)
	if err != nil {
		return nil, err
	}
	answers := make([]oracle.Answer, len(replies))
	for i, reply := range replies {
		if cause := Refusal(messages[i], reply); cause != "" {
			return nil, fmt.Errorf("the answer to query %s %s", messages[i].GetId(), cause)
		}
		a := &answers[i]
		a.Verified = reply.GetVerified()
		a.Infeasible = reply.GetInfeasible()
		a.Value, _ = market.Millionths(reply.GetValue())
		a.Chosen, _ = r.set(reply.GetChosen().GetDoctors())
		if at := slices.Index(preferences, reply.GetPreference()); at >= 0 {
			a.Order = int8(at - 1)
		}
		if r.swaps(queries[i]) {
			a.Order = -a.Order
		}
	}
	return answers, nil
}

// askHosts returns the replies in the order of the queries, whatever order it puts them in.
func (r Remote) askHosts(ctx context.Context, queries []*pb.Query) ([]*pb.Answer, error) {
	order := oracle.Everyone(len(queries))
	if r.HidesOrder {
		slices.SortFunc(order, func(i, j int32) int { return strings.Compare(queries[i].GetId(), queries[j].GetId()) })
	}
	batch := make([]*pb.Query, len(queries))
	for place, i := range order {
		batch[place] = queries[i]
	}
	answered, err := r.Hosts.Ask(ctx, r.hospital, batch)
	if err != nil {
		return nil, err
	}
	if len(answered) != len(queries) {
		return nil, fmt.Errorf("its host gave %d answers to %d queries", len(answered), len(queries))
	}
	replies := make([]*pb.Answer, len(queries))
	for place, i := range order {
		replies[i] = answered[place]
	}
	return replies, nil
}
