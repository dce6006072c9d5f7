package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
)

const inputHelp = `INPUT is a .json or .binpb instance, "-" for either on standard input, a folder of tables, one
table or workbook, or a layout in YAML. A matchd.yaml beside the tables says how they are read.
Beside a folder or in its place, --doctors, --hospitals and --capacities may name the tables one by one.`

// input is where a command's market comes from.
type input struct {
	path  string
	flags *pflag.FlagSet
	// hasResults says that arguments follow INPUT.
	hasResults bool
	tableFlags
	changeFlags
	// onStage is told when the input has been decoded, and when it has been compiled.
	onStage func(stage string)
}

func addInputFlags(flags *pflag.FlagSet) *input {
	in := &input{flags: flags, onStage: func(string) {}}
	in.addTableFlags()
	return in
}

// takeArguments takes INPUT from the arguments, unless flags name the tables, and returns up to extra others.
func (in *input) takeArguments(args []string, extra int) ([]string, error) {
	if len(args) > 0 {
		in.path = args[0]
	}
	if in.doctors != "" && !in.isFolder() { // The first argument is then a result.
		in.path = ""
	}
	switch {
	case in.isFolder():
		args = args[1:]
	case in.doctors == "" && in.hospitals != "", in.doctors != "" && in.hospitals == "" && !in.flags.Changed("default-capacity"):
		return nil, usageError("--doctors and --hospitals go together, unless --default-capacity gives the seats of whatever the doctors rank")
	case in.doctors == "" && len(args) == 0:
		return nil, usageError("give an INPUT, or --doctors and --hospitals")
	case in.doctors == "":
		args = args[1:]
	}
	if len(args) > extra {
		return nil, usageError(fmt.Sprintf("one argument too many: %q", args[extra]))
	}
	in.hasResults = len(args) > 0
	return args, nil
}

// loaded is an input that is ready for a run in this process.
type loaded struct {
	instance *pb.Instance
	market   *market.Market
	options  *pb.Options // resolved
}

// load reads and compiles the market. Call takeArguments first.
func (in *input) load(ctx context.Context, options *pb.Options) (loaded, error) {
	if err := solver.Validate(options); err != nil { // first, so that its problems are not blamed on the file
		return loaded{}, err
	}
	resumeCollector := pauseCollector()
	defer resumeCollector()
	instance, err := in.read(ctx)
	if err != nil {
		return loaded{}, err
	}
	in.onStage("decode")
	if err := in.applyChanges(instance); err != nil {
		return loaded{}, err
	}

	m, resolved, err := solver.Load(instance, options, limits.Local())
	if err != nil {
		return loaded{}, inFile(in.path, err)
	}
	in.onStage("compile")
	return loaded{instance, m, resolved}, nil
}

// loadOnly is load for a command whose only argument is INPUT.
func (in *input) loadOnly(ctx context.Context, args []string, options *pb.Options) (loaded, error) {
	if _, err := in.takeArguments(args, 0); err != nil {
		return loaded{}, err
	}
	return in.load(ctx, options)
}

func inFile(path string, err error) error {
	if err == nil || path == "" || path == "-" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func (in *input) read(ctx context.Context) (*pb.Instance, error) {
	if !in.isTables() {
		idle := flagsAddedBy(func(flags *pflag.FlagSet) { addInputFlags(flags) })
		if in.hasResults || in.keep != "" { // which may be tables
			idle = slices.DeleteFunc(idle, func(name string) bool { return name == "strict" || name == "encoding" })
		}
		warnOfIdleFlags(in.flags, "INPUT is not a table", idle)
		instance := &pb.Instance{}
		return instance, readMessage(in.path, instance)
	}
	return in.readTables(ctx)
}

func readFile(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}

func readMessage(path string, message proto.Message) error {
	data, err := readFile(path)
	if err != nil {
		return err
	}
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case len(data) == 0 && extension != ".binpb":
		return inFile(path, errors.New("the input is empty"))
	case extension == ".binpb" || extension != ".json" && !looksLikeJSON(data):
		return inFile(path, decode.Binary(data, message))
	default:
		return inFile(path, decode.JSON(data, message))
	}
}

// looksLikeJSON tells JSON from binary protobuf, which can start with the same two bytes.
func looksLikeJSON(data []byte) bool {
	start, _ := decode.Unicode(data[:min(len(data), 256)])
	start = bytes.TrimSpace(start)
	return bytes.HasPrefix(start, []byte("{")) && !bytes.ContainsAny(start, "\x12\x1a")
}
