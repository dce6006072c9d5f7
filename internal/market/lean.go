package market

import (
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/limits"
)

// CompileLean is Compile for an instance whose long lists are still text. It gives the same market or the same
// problems, or else decode.ErrNotPlain. It is for input that is held to no limit but limits.Local.
func CompileLean(lean *decode.Lean) (*Market, error) {
	l := limits.Local()
	var deferred int64
	for _, lists := range [][]decode.List{lean.Doctors, lean.Hospitals} {
		for _, list := range lists {
			deferred += int64(list.Len())
		}
	}
	if err := l.Entries.Check(deferred); err != nil {
		return nil, err
	}
	return compile(&compiler{instance: lean.Instance, lean: *lean}, Size{entries: deferred}, l)
}

// listAt returns one of a lean instance's lists, or none if the instance is not lean.
func listAt(lists []decode.List, i int) decode.List {
	if lists == nil {
		return decode.List{}
	}
	return lists[i]
}

// writtenLength returns the length of a doctor's ranking as it was written.
func (c *compiler) writtenLength(d int32) int {
	return len(c.instance.GetDoctors()[d].GetRanking()) + listAt(c.lean.Doctors, int(d)).Len()
}

// writtenRanking returns a doctor's ranking as it was written. It may use some scratch memory.
func (c *compiler) writtenRanking(d int32, scratch *[]string) []string {
	return c.idsOf(listAt(c.lean.Doctors, int(d)), c.instance.GetDoctors()[d].GetRanking(), scratch)
}

// idsOf returns the ids of a deferred list in some scratch memory, or else those that its message has.
// A list that cannot be read gives as many empty ids, so that compiling can run to its end and then say decode.ErrNotPlain.
func (c *compiler) idsOf(list decode.List, inMessage []string, scratch *[]string) []string {
	if !list.Deferred() {
		return inMessage
	}
	ids, err := list.IDs(*scratch)
	if err != nil {
		c.isNotPlain.Store(true)
		return make([]string, list.Len())
	}
	*scratch = ids
	return ids
}
