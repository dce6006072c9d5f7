package market

import (
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
)

// Lean is an instance whose long lists are still text. As strings in a message they would take more memory than the
// whole file, only to be turned into numbers at once, so the compiler reads them one at a time.
type Lean struct {
	// Instance lacks what is below. Doctors who have nothing else but the same tags may share one message.
	Instance  *pb.Instance
	DoctorIDs []string
	// Doctors has each doctor's ranking, and Hospitals each hospital's ranking or values. Where one is the zero List,
	// the message has its own.
	Doctors, Hospitals []List
	Reader             ListReader
}

// List is a list of ids, or a map from ids to numbers, that has been found but neither read nor checked.
type List struct {
	Text string
	// Length is how many ids it has, unless it is malformed.
	Length int32
}

// IsDeferred is false for the zero List, which stands for none.
func (l List) IsDeferred() bool { return l.Text != "" }

// ListReader reads the text of a List in one encoding, and appends what it holds.
type ListReader interface {
	IDs(list string, ids []string) (_ []string, isPlain bool)
	// Values lets an id repeat.
	Values(list string, ids []string, numbers []float64) (_ []string, _ []float64, isPlain bool)
}

// ErrNotPlain says that some input is not in the forms that can be read leanly, or is malformed. Decoding it in full
// reads it, or says why not.
var ErrNotPlain = errors.New("not in the plain form")

// CompileLean is Compile for an instance whose long lists are still text. It gives the same market or the same
// problems, or else ErrNotPlain. It is for input that is held to no limit but limits.Local.
func CompileLean(lean *Lean) (*Market, error) {
	l := limits.Local()
	var deferred int64
	for _, lists := range [][]List{lean.Doctors, lean.Hospitals} {
		for _, list := range lists {
			deferred += int64(list.Length)
		}
	}
	if err := l.Entries.Check(deferred); err != nil {
		return nil, err
	}
	return compile(&compiler{instance: lean.Instance, lean: *lean}, Size{entries: deferred}, l)
}

// listAt returns one of a lean instance's lists, or none if the instance is not lean.
func listAt(lists []List, i int) List {
	if lists == nil {
		return List{}
	}
	return lists[i]
}

// writtenLength returns the length of a doctor's ranking as it was written.
func (c *compiler) writtenLength(d int32) int {
	return len(c.instance.GetDoctors()[d].GetRanking()) + int(listAt(c.lean.Doctors, int(d)).Length)
}

// writtenRanking returns a doctor's ranking as it was written. It may use some scratch memory.
func (c *compiler) writtenRanking(d int32, scratch *[]string) []string {
	return c.idsOf(listAt(c.lean.Doctors, int(d)), c.instance.GetDoctors()[d].GetRanking(), scratch)
}

// idsOf returns the ids of a deferred list in some scratch memory, or else those that its message has.
// A list that cannot be read gives as many empty ids, so that compiling can run to its end and then say ErrNotPlain.
func (c *compiler) idsOf(list List, inMessage []string, scratch *[]string) []string {
	if !list.IsDeferred() {
		return inMessage
	}
	ids, isPlain := c.lean.Reader.IDs(list.Text, (*scratch)[:0])
	if !isPlain || len(ids) != int(list.Length) {
		c.isNotPlain.Store(true)
		return make([]string, list.Length)
	}
	*scratch = ids
	return ids
}
