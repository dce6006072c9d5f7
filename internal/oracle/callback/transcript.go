package callback

import (
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Transcript is Hosts that answers from a journal, by query id.
type Transcript map[string]*pb.Answer

// NewTranscript returns the transcript of a journal's answered queries.
func NewTranscript(entries []*pb.JournalEntry) Transcript {
	t := make(Transcript, len(entries))
	for _, e := range entries {
		if e.GetAnswer() != nil {
			t[e.GetQuery().GetId()] = e.GetAnswer()
		}
	}
	return t
}

// Ask implements Hosts.
func (t Transcript) Ask(_ context.Context, _ string, queries []*pb.Query) ([]*pb.Answer, error) {
	answers := make([]*pb.Answer, len(queries))
	for i, q := range queries {
		answers[i] = t[q.GetId()]
		if answers[i] == nil {
			return nil, fmt.Errorf("the journal has no answer to %s query %s", KindOf(q), q.GetId())
		}
	}
	return answers, nil
}
