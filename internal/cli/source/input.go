// Package source reads a market, and the results and changes that go with it, from where the command line says.
package source

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/pflag"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
)

// Help says what INPUT may be, for the help of each command that takes one.
const Help = `INPUT is a .json or .binpb instance, "-" for either on standard input, a folder of tables, one
table or workbook, or a layout in YAML. A matchd.yaml beside the tables says how they are read.
Beside a folder or in its place, --doctors, --hospitals and --capacities may name the tables one by one.`

// Input is where a command's market comes from.
type Input struct {
	Path  string
	flags *pflag.FlagSet
	// results is the paths that follow INPUT, and resultFiles the contents of those that have been read.
	results     []string
	resultFiles map[string][]byte
	// KeepsInstance has load return the instance too, which takes much more memory than the market.
	KeepsInstance bool
	tableFlags
	changeFlags
	// OnStage is told when the input has been decoded, and when it has been compiled.
	OnStage func(stage string, end time.Time)
}

// AddFlags adds the flags that say how a market is read.
func AddFlags(flags *pflag.FlagSet) *Input {
	in := &Input{flags: flags, resultFiles: map[string][]byte{}, OnStage: func(string, time.Time) {}}
	in.addTableFlags()
	return in
}

// TakeArguments takes INPUT from the arguments, unless flags name the tables, and returns up to extra others.
func (in *Input) TakeArguments(args []string, extra int) ([]string, error) {
	if len(args) > 0 {
		in.Path = args[0]
	}
	if in.Doctors != "" && !in.isFolder() { // The first argument is then a result.
		in.Path = ""
	}
	switch {
	case in.isFolder():
		args = args[1:]
	case in.Doctors == "" && in.hospitals != "", in.Doctors != "" && in.hospitals == "" && !in.flags.Changed("default-capacity"):
		return nil, terminal.UsageError("--doctors and --hospitals go together, unless --default-capacity gives the seats of whatever the " +
			"doctors rank")
	case in.Doctors == "" && len(args) == 0:
		return nil, terminal.UsageError("give an INPUT, or --doctors and --hospitals")
	case in.Doctors == "":
		args = args[1:]
	}
	if len(args) > extra {
		return nil, terminal.UsageError(fmt.Sprintf("one argument too many: %q", args[extra]))
	}
	in.results = args
	return args, nil
}

// Loaded is an input that is ready for a run in this process.
type Loaded struct {
	Instance *pb.Instance // nil unless the input KeepsInstance
	Market   *market.Market
	Options  *pb.Options // resolved
}

// Load reads and compiles the market. Call TakeArguments first.
func (in *Input) Load(ctx context.Context, options *pb.Options) (Loaded, error) {
	if err := solver.Validate(options); err != nil { // first, so that its problems are not blamed on the file
		return Loaded{}, err
	}
	if err := in.checkChangeFlags(); err != nil {
		return Loaded{}, err
	}
	if !in.IsTables() { // Reading tables makes garbage.
		resumeCollector := pauseCollector()
		defer resumeCollector()
	}
	instance, m, err := in.readMarket(ctx, options.GetFill())
	if err != nil {
		return Loaded{}, err
	}
	in.OnStage("compile", time.Now())
	resolved, err := solver.ResolveFor(m, options, limits.Local())
	if !in.KeepsInstance {
		instance = nil
	}
	return Loaded{instance, m, resolved}, err
}

// readMarket returns the market, and its instance unless that is not needed.
func (in *Input) readMarket(ctx context.Context, fills bool) (*pb.Instance, *market.Market, error) {
	if in.IsTables() {
		instance, err := in.readTables(ctx, fills)
		if err != nil {
			return nil, nil, err
		}
		return in.compile(instance)
	}

	idle := terminal.FlagsAddedBy(func(flags *pflag.FlagSet) { AddFlags(flags) })
	if len(in.results) > 0 || in.earlierPath() != "" { // which may be tables
		idle = slices.DeleteFunc(idle, func(name string) bool { return name == "strict" || name == "encoding" })
	}
	terminal.WarnOfIdleFlags(in.flags, "INPUT is not a table", idle)
	file, err := readMessageFile(in.Path)
	if err != nil {
		return nil, nil, err
	}
	if !in.KeepsInstance && (!in.HasChanges() || in.earlierPath() != "") {
		switch m, err := in.compileLean(file); {
		case errors.Is(err, market.ErrNotPlain):
		case err != nil || in.earlierPath() == "":
			return nil, m, InFile(in.Path, err)
		default:
			next, err := in.nextRound(m)
			return nil, next, err
		}
	}
	instance := &pb.Instance{}
	if err := file.decode(instance); err != nil {
		return nil, nil, err
	}
	return in.compile(instance)
}

// compileLean compiles a file without making its Instance. After market.ErrNotPlain the file must be decoded in full.
func (in *Input) compileLean(file messageFile) (*market.Market, error) {
	lean, err := file.decodeLean()
	if err != nil {
		return nil, err
	}
	decoded := time.Now()
	m, err := market.CompileLean(lean)
	if !errors.Is(err, market.ErrNotPlain) { // or else decoding is not over, and this attempt counts as part of it
		in.OnStage("decode", decoded)
	}
	return m, err
}

func (in *Input) compile(instance *pb.Instance) (*pb.Instance, *market.Market, error) {
	in.OnStage("decode", time.Now())
	m, err := market.Compile(instance, limits.Local())
	switch {
	case err != nil || !in.HasChanges():
		return instance, m, InFile(in.Path, err)
	case !in.KeepsInstance && in.earlierPath() != "":
		next, err := in.nextRound(m)
		return nil, next, err
	}
	if err := in.applyChanges(instance, m); err != nil {
		return nil, nil, err
	}
	m, err = market.Compile(instance, limits.Local())
	return instance, m, InFile(in.Path, err)
}

// LoadOnly is load for a command whose only argument is INPUT.
func (in *Input) LoadOnly(ctx context.Context, args []string, options *pb.Options) (Loaded, error) {
	if _, err := in.TakeArguments(args, 0); err != nil {
		return Loaded{}, err
	}
	return in.Load(ctx, options)
}

// InFile puts a file's name before an error, which may be nil.
func InFile(path string, err error) error {
	if err == nil || path == "" || path == "-" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Files returns those that the command line names as the market, and that no result can stand in for.
func (in *Input) Files() []terminal.NamedFile {
	return []terminal.NamedFile{
		{Name: "INPUT", Path: in.Path}, {Name: "--doctors", Path: in.Doctors},
		{Name: "--hospitals", Path: in.hospitals}, {Name: "--capacities", Path: in.capacities}, {Name: "--replies", Path: in.replies},
	}
}
