package cli

import (
	"errors"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// TestMain puts this test binary on the PATH as matchd.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"matchd": Main}) }

// TestScripts runs the transcripts in testdata. $SERVER is a server, and $EXAMPLES the examples.
func TestScripts(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("SERVER", s.GRPC)
			env.Setenv("METRICS", s.Metrics)
			env.Setenv("EXAMPLES", mt.Root("examples"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": exitStatus},
	})
}

// exitStatus is the script command `status N program args...`.
func exitStatus(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, failed := errors.AsType[*exec.ExitError](err); !failed || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}
