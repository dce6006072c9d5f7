package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/layoutfile"
	"github.com/matchd/matchd/internal/input/spreadsheet"
	"github.com/matchd/matchd/internal/limits"
)

// tableFlags say how a market is read from tables.
type tableFlags struct {
	doctors, hospitals, capacities string
	matrix                         *oneOf
	defaultCapacity                int32
	tables                         pb.TableOptions
}

func (in *input) addTableFlags() {
	flags := in.flags
	flags.StringVar(&in.doctors, "doctors", "", "the `file` of the doctors' table")
	flags.StringVar(&in.hospitals, "hospitals", "", "the `file` of the hospitals' table")
	flags.StringVar(&in.capacities, "capacities", "", "the `file` of a table of the hospitals' seats")
	in.matrix = addOneOf(flags, "matrix", "whether a table's numbers are scores (higher is better) or ranks", "auto", "scores", "ranks")
	flags.BoolVar(&in.tables.Strict, "strict", false, "make every repair of a table an error")
	flags.StringVar(&in.tables.Encoding, "encoding", "", "the code page of tables that are not Unicode (default windows-1252)")
	flags.StringVar(&in.tables.DoctorColumn, "doctor-column", "", "the `column` of the doctors' ids, by header or letter; A+B joins two")
	flags.StringVar(&in.tables.HospitalColumn, "hospital-column", "", "the `column` of the hospitals' ids")
	flags.StringVar(&in.tables.CapacityColumn, "capacity-column", "", "the `column` of the hospitals' seats")
	flags.StringVar(&in.tables.ScoreColumn, "score-column", "", "the `column` of a score by which every hospital orders the doctors, or none")
	flags.BoolVar(&in.tables.LowerScoreFirst, "lower-score-first", false, "put the lowest of those scores first")
	flags.StringSliceVar(&in.tables.TagColumns, "tag-columns", nil, "the `columns` of the doctors' tags")
	flags.StringSliceVar(&in.tables.ChoiceColumns, "choice-columns", nil, "the `columns` of the choices, best first")
	flags.Int32Var(&in.defaultCapacity, "default-capacity", 0, "the `seats` of a hospital for which no table gives any")
	flags.StringArrayVar(&in.tables.Ignore, "ignore", nil, "the `name` of a file, a sheet or a column to pass over; may be repeated")
}

func (in *input) tableOptions() *pb.TableOptions {
	options := proto.CloneOf(&in.tables)
	options.Matrix = pb.TableOptions_Matrix(in.matrix.index)
	if in.flags.Changed("default-capacity") {
		options.DefaultCapacity = &in.defaultCapacity
	}
	return options
}

func hasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

func isTable(path string) bool {
	return hasExtension(path, ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
}

func isLayout(path string) bool { return hasExtension(path, ".yaml", ".yml") }

func (in *input) isFolder() bool {
	info, err := os.Stat(in.path)
	return err == nil && info.IsDir()
}

func (in *input) isTables() bool {
	return in.path == "" || in.isFolder() || isTable(in.path) || isLayout(in.path)
}

// folder returns the one that the tables are in.
func (in *input) folder() string {
	switch {
	case in.isFolder():
		return in.path
	case in.path == "":
		return filepath.Dir(in.doctors)
	default:
		return filepath.Dir(in.path)
	}
}

func (in *input) readTables(ctx context.Context) (*pb.Instance, error) {
	options := in.tableOptions()
	layout, err := in.findLayout()
	if err != nil {
		return nil, err
	}
	options.Layout = layout
	sources, err := in.sources(layout)
	if err != nil {
		return nil, err
	}
	files, err := readSources(sources)
	if err != nil {
		return nil, err
	}

	read, err := spreadsheet.Read(ctx, files, options, limits.Local())
	tellHowRead(read)
	return read.GetInstance(), err
}

func tellHowRead(read *pb.ImportInstanceResponse) {
	for _, note := range read.GetNotes() {
		tell("read", note)
	}
	warnAll(read.GetWarnings())
}

// findLayout returns the layout that is the input, or that stands in its folder and is about it, or nil.
func (in *input) findLayout() (*pb.Layout, error) {
	path := filepath.Join(in.folder(), layoutfile.Name)
	if isLayout(in.path) {
		path = in.path
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && path != in.path {
		return nil, nil //nolint:nilnil // there need be none
	}
	if err != nil {
		return nil, err
	}
	if in.doctors != "" || in.hospitals != "" || in.capacities != "" {
		tell("warning", path+" is not used, since flags name the tables; to use it, give just its folder")
		return nil, nil //nolint:nilnil // the flags take its place
	}
	layout, err := layoutfile.Parse(data)
	if err != nil {
		return nil, inFile(path, err)
	}

	readsInput := func(entry *pb.TableLayout) bool {
		return entry.GetFile() == filepath.Base(in.path) && entry.GetRole() != pb.TableLayout_ROLE_IGNORED
	}
	if isTable(in.path) && !in.isFolder() && !slices.ContainsFunc(layout.GetTables(), readsInput) {
		return nil, nil //nolint:nilnil // it is about other files
	}
	tell("layout", path)
	return layout, nil
}

// source is a file to read, and what messages and layouts call it.
type source struct {
	path, name string
	role       pb.TableFile_Role
}

// sources lists the tables that the flags name, those that a layout does if there is one, and the input's own.
func (in *input) sources(layout *pb.Layout) ([]source, error) {
	var sources []source
	add := func(s source) {
		isSame := func(other source) bool { return filepath.Clean(other.path) == filepath.Clean(s.path) }
		if s.path != "" && (s.role != pb.TableFile_ROLE_UNSPECIFIED || !slices.ContainsFunc(sources, isSame)) {
			sources = append(sources, s)
		}
	}
	add(source{in.locate(in.doctors), in.doctors, pb.TableFile_ROLE_DOCTORS})
	add(source{in.locate(in.hospitals), in.hospitals, pb.TableFile_ROLE_HOSPITALS})
	add(source{in.locate(in.capacities), in.capacities, pb.TableFile_ROLE_CAPACITIES})
	for _, entry := range layout.GetTables() {
		if entry.GetRole() != pb.TableLayout_ROLE_IGNORED && entry.GetFile() != "" {
			add(source{path: filepath.Join(in.folder(), entry.GetFile()), name: entry.GetFile()})
		}
	}
	if !in.isFolder() {
		if layout == nil {
			add(source{path: in.path, name: in.path})
		}
		return sources, nil
	}

	entries, err := os.ReadDir(in.path)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		hiddenOrLock := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~")
		if isTable(name) && !entry.IsDir() && !hiddenOrLock {
			add(source{path: filepath.Join(in.path, name), name: name})
		}
	}
	return sources, nil
}

// locate returns the path of a table that a flag names, which may be just its name in the input's folder.
func (in *input) locate(name string) string {
	if _, err := os.Stat(name); name != "" && err != nil && in.isFolder() {
		return filepath.Join(in.path, name)
	}
	return name
}

func readSources(sources []source) (files []*pb.TableFile, _ error) {
	for _, s := range sources {
		content, err := os.ReadFile(s.path)
		if err != nil {
			return nil, err
		}
		files = append(files, &pb.TableFile{Name: s.name, Role: s.role, Content: content})
	}
	return files, nil
}
