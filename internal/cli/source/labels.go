package source

import (
	"github.com/spf13/pflag"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// LabelFlag says whether a market is written without its labels.
type LabelFlag struct{ isSet bool }

// AddLabelFlag adds --no-labels.
func AddLabelFlag(flags *pflag.FlagSet) *LabelFlag {
	l := &LabelFlag{}
	flags.BoolVar(&l.isSet, "no-labels", false, "leave out names, addresses and scores, for an outside auditor")
	return l
}

// Apply removes the labels if it was asked to. Ids must stay, since the lottery is drawn from them.
func (l *LabelFlag) Apply(instance *pb.Instance) {
	if !l.isSet {
		return
	}

	var telling []string
	for _, doctor := range instance.GetDoctors() {
		if market.TellsWho(doctor) {
			telling = append(telling, doctor.GetId())
		}
	}
	if len(telling) > 0 {
		terminal.Tell("warning", "these ids look like names or addresses, and stay, since the lottery is drawn from them: "+problem.List(telling))
	}
	market.RemoveLabels(instance)
}
