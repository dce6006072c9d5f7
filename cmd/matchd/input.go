package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/pflag"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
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
	// keepsInstance has load return the instance too, which takes much more memory than the market.
	keepsInstance bool
	tableFlags
	changeFlags
	// onStage is told when the input has been decoded, and when it has been compiled.
	onStage func(stage string, end time.Time)
}

func addInputFlags(flags *pflag.FlagSet) *input {
	in := &input{flags: flags, onStage: func(string, time.Time) {}}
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
	instance *pb.Instance // nil unless the input keepsInstance
	market   *market.Market
	options  *pb.Options // resolved
}

// load reads and compiles the market. Call takeArguments first.
func (in *input) load(ctx context.Context, options *pb.Options) (loaded, error) {
	if err := solver.Validate(options); err != nil { // first, so that its problems are not blamed on the file
		return loaded{}, err
	}
	if !in.isTables() { // Reading tables makes garbage.
		resumeCollector := pauseCollector()
		defer resumeCollector()
	}
	instance, m, err := in.readMarket(ctx)
	if err != nil {
		return loaded{}, err
	}
	in.onStage("compile", time.Now())
	resolved, err := solver.ResolveFor(m, options, limits.Local())
	if !in.keepsInstance {
		instance = nil
	}
	return loaded{instance, m, resolved}, err
}

// readMarket returns the market, and its instance unless that is not needed.
func (in *input) readMarket(ctx context.Context) (*pb.Instance, *market.Market, error) {
	if in.isTables() {
		instance, err := in.readTables(ctx)
		if err != nil {
			return nil, nil, err
		}
		return in.compile(instance)
	}

	idle := flagsAddedBy(func(flags *pflag.FlagSet) { addInputFlags(flags) })
	if in.hasResults || in.keep != "" { // which may be tables
		idle = slices.DeleteFunc(idle, func(name string) bool { return name == "strict" || name == "encoding" })
	}
	warnOfIdleFlags(in.flags, "INPUT is not a table", idle)
	file, err := readMessageFile(in.path)
	if err != nil {
		return nil, nil, err
	}
	if !in.keepsInstance && !in.hasChanges() {
		if m, err := in.compileLean(file); !errors.Is(err, market.ErrNotPlain) {
			return nil, m, inFile(in.path, err)
		}
	}
	instance := &pb.Instance{}
	if err := file.decode(instance); err != nil {
		return nil, nil, err
	}
	return in.compile(instance)
}

// compileLean compiles a file without making its Instance. After market.ErrNotPlain the file must be decoded in full.
func (in *input) compileLean(file messageFile) (*market.Market, error) {
	lean, err := file.decodeLean()
	if err != nil {
		return nil, err
	}
	decoded := time.Now()
	m, err := market.CompileLean(lean)
	if !errors.Is(err, market.ErrNotPlain) { // or else decoding is not over, and this attempt counts as part of it
		in.onStage("decode", decoded)
	}
	return m, err
}

func (in *input) compile(instance *pb.Instance) (*pb.Instance, *market.Market, error) {
	in.onStage("decode", time.Now())
	if err := in.applyChanges(instance); err != nil {
		return nil, nil, err
	}
	m, err := market.Compile(instance, limits.Local())
	return instance, m, inFile(in.path, err)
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
