package results

import (
	"testing"

	"github.com/spf13/pflag"
)

func TestAWorkbookIsRefusedOnlyOnItsWayToATerminal(t *testing.T) {
	for _, test := range []struct {
		output                string
		isTerminal, isRefused bool
	}{
		{output: "", isTerminal: true, isRefused: true},
		{output: "-", isTerminal: true, isRefused: true},
		{output: "result.xlsx", isTerminal: true},
		{output: ""},
		{output: "-"},
	} {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		out := AddFlags(flags)
		if err := flags.Parse([]string{"--format=xlsx", "--output=" + test.output}); err != nil {
			t.Fatal(err)
		}
		if err := out.Check(test.isTerminal); (err != nil) != test.isRefused {
			t.Errorf("%+v: got %v", test, err)
		}
	}
}
