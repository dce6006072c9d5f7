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
	"github.com/matchd/matchd/internal/input/spreadsheet"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
)

const inputHelp = `INPUT is a .json or .binpb instance, "-" for either on standard input, a folder of tables or a
workbook. In its place, --doctors, --hospitals and --capacities may name the tables one by one.`

// input is where a command's market comes from.
type input struct {
	path                           string
	doctors, hospitals, capacities string
	matrix                         *oneOf
	defaultCapacity                int32
	tables                         pb.TableOptions
	flags                          *pflag.FlagSet
	changeFlags
	// onStage is told when the input has been decoded, and when it has been compiled.
	onStage func(stage string)
}

func addInputFlags(flags *pflag.FlagSet) *input {
	in := &input{flags: flags, onStage: func(string) {}}
	flags.StringVar(&in.doctors, "doctors", "", "the `file` of the doctors' table")
	flags.StringVar(&in.hospitals, "hospitals", "", "the `file` of the hospitals' table")
	flags.StringVar(&in.capacities, "capacities", "", "the `file` of a table of the hospitals' seats")
	in.matrix = addOneOf(flags, "matrix", "whether a table's numbers are scores (higher is better) or ranks", "auto", "scores", "ranks")
	flags.BoolVar(&in.tables.Strict, "strict", false, "make every repair of a table an error")
	flags.StringVar(&in.tables.Encoding, "encoding", "", "the code page of tables that are not Unicode (default windows-1252)")
	flags.StringVar(&in.tables.DoctorColumn, "doctor-column", "", "the `header` of the doctors' ids")
	flags.StringVar(&in.tables.HospitalColumn, "hospital-column", "", "the `header` of the hospitals' ids")
	flags.StringVar(&in.tables.CapacityColumn, "capacity-column", "", "the `header` of the hospitals' seats")
	flags.StringVar(&in.tables.ScoreColumn, "score-column", "", "the `header` of a score by which every hospital orders the doctors")
	flags.BoolVar(&in.tables.LowerScoreFirst, "lower-score-first", false, "put the lowest of those scores first")
	flags.StringSliceVar(&in.tables.TagColumns, "tag-columns", nil, "the `headers` of the doctors' tags")
	flags.StringSliceVar(&in.tables.ChoiceColumns, "choice-columns", nil, "the `headers` of the choices, best first")
	flags.Int32Var(&in.defaultCapacity, "default-capacity", 0, "the `seats` of a hospital for which no table gives any")
	return in
}

// takeArguments takes INPUT from the arguments, unless flags name the tables, and returns up to extra others.
func (in *input) takeArguments(args []string, extra int) ([]string, error) {
	switch {
	case (in.doctors == "") != (in.hospitals == ""):
		return nil, usageError("--doctors and --hospitals go together")
	case in.doctors == "" && len(args) == 0:
		return nil, usageError("give an INPUT, or --doctors and --hospitals")
	case in.doctors == "":
		in.path = args[0]
		args = args[1:]
	}
	if len(args) > extra {
		return nil, usageError(fmt.Sprintf("one argument too many: %q", args[extra]))
	}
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

var tableExtensions = []string{".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}

func isTable(path string) bool {
	return slices.Contains(tableExtensions, strings.ToLower(filepath.Ext(path)))
}

func (in *input) read(ctx context.Context) (*pb.Instance, error) {
	info, _ := os.Stat(in.path)
	isFolder := info != nil && info.IsDir()
	if in.path != "" && !isFolder && !isTable(in.path) {
		instance := &pb.Instance{}
		return instance, readMessage(in.path, instance)
	}
	files, err := in.tableFiles(isFolder)
	if err != nil {
		return nil, err
	}
	in.tables.Matrix = pb.TableOptions_Matrix(in.matrix.index)
	if in.flags.Changed("default-capacity") {
		in.tables.DefaultCapacity = &in.defaultCapacity
	}
	read, err := spreadsheet.Read(ctx, files, &in.tables, limits.Local())
	for _, note := range read.GetNotes() {
		tell("read", note)
	}
	warnAll(read.GetWarnings())
	return read.GetInstance(), err
}

// tableFiles reads the tables that the flags name, and then the input's own.
func (in *input) tableFiles(isFolder bool) ([]*pb.TableFile, error) {
	type source struct {
		path, name string
		role       pb.TableFile_Role
	}
	sources := []source{
		{in.doctors, in.doctors, pb.TableFile_ROLE_DOCTORS},
		{in.hospitals, in.hospitals, pb.TableFile_ROLE_HOSPITALS},
		{in.capacities, in.capacities, pb.TableFile_ROLE_CAPACITIES},
	}
	if isFolder {
		names, err := in.tablesInFolder()
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			sources = append(sources, source{path: filepath.Join(in.path, name), name: name})
		}
	} else {
		sources = append(sources, source{path: in.path, name: in.path})
	}

	var files []*pb.TableFile
	for _, s := range sources {
		if s.path == "" {
			continue
		}
		content, err := os.ReadFile(s.path)
		if err != nil {
			return nil, err
		}
		files = append(files, &pb.TableFile{Name: s.name, Role: s.role, Content: content})
	}
	return files, nil
}

// tablesInFolder returns the names of the folder's tables that no flag has named.
func (in *input) tablesInFolder() (names []string, _ error) {
	entries, err := os.ReadDir(in.path)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		hiddenOrLock := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~")
		named := filepath.Join(in.path, name) == filepath.Clean(in.capacities)
		if isTable(name) && !entry.IsDir() && !hiddenOrLock && !named {
			names = append(names, name)
		}
	}
	return names, nil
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
