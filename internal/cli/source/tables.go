package source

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
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/limits"
)

// tableFlags say how a market is read from tables.
type tableFlags struct {
	Doctors, hospitals, capacities string
	matrix                         *terminal.OneOf
	defaultCapacity                int32
	tables                         pb.TableOptions
}

func (in *Input) addTableFlags() {
	flags := in.flags
	flags.StringVar(&in.Doctors, "doctors", "", "the `file` of the doctors' table")
	flags.StringVar(&in.hospitals, "hospitals", "", "the `file` of the hospitals' table")
	flags.StringVar(&in.capacities, "capacities", "", "the `file` of a table of the hospitals' seats")
	in.matrix = terminal.AddOneOf(flags, "matrix", "whether a table's numbers are scores (higher is better) or ranks", "auto", "scores",
		"ranks")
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

// TableOptions returns what the flags say of how tables are read.
func (in *Input) TableOptions() *pb.TableOptions {
	options := proto.CloneOf(&in.tables)
	options.Matrix = pb.TableOptions_Matrix(in.matrix.Index)
	if in.flags.Changed("default-capacity") {
		options.DefaultCapacity = &in.defaultCapacity
	}
	return options
}

func hasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

func isSpreadsheet(path string) bool {
	return hasExtension(path, ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
}

func isTable(path string) bool {
	return isSpreadsheet(path) || hasExtension(path, load.PrefLibExtensions...)
}

// IsLayout reports whether a path is named like a layout.
func IsLayout(path string) bool { return hasExtension(path, ".yaml", ".yml") }

func (in *Input) isFolder() bool {
	info, err := os.Stat(in.Path)
	return err == nil && info.IsDir()
}

// IsTables reports whether the market is in tables, and not in one message.
func (in *Input) IsTables() bool {
	return in.Path == "" || in.isFolder() || isTable(in.Path) || IsLayout(in.Path)
}

// Folder returns the one that the tables are in.
func (in *Input) Folder() string {
	switch {
	case in.isFolder():
		return in.Path
	case in.Path == "":
		return filepath.Dir(in.Doctors)
	default:
		return filepath.Dir(in.Path)
	}
}

// TableFiles returns the input's tables, and how the flags and any layout say to read them.
func (in *Input) TableFiles() ([]*pb.TableFile, *pb.TableOptions, error) {
	options := in.TableOptions()
	layout, err := in.findLayout()
	if err != nil {
		return nil, nil, err
	}
	options.Layout = layout
	sources, err := in.Sources(layout)
	if err != nil {
		return nil, nil, err
	}
	files, err := ReadSources(sources)
	return files, options, err
}

func (in *Input) readTables(ctx context.Context, fills bool) (*pb.Instance, error) {
	read, err := in.importTables(ctx, &pb.TableOptions{Fill: fills || in.anyResultWasFilled()})
	return read.GetInstance(), err
}

// ReadRoster reads the input as a season's roster.
func (in *Input) ReadRoster(ctx context.Context, fills bool) (*pb.ImportInstanceResponse, error) {
	if !in.IsTables() {
		instance := &pb.Instance{}
		return &pb.ImportInstanceResponse{Instance: instance}, ReadMessage(in.Path, instance)
	}
	return in.importTables(ctx, &pb.TableOptions{Fill: fills, Roster: true})
}

// importTables reads the tables with some options beside those of the flags, and tells how.
func (in *Input) importTables(ctx context.Context, further *pb.TableOptions) (*pb.ImportInstanceResponse, error) {
	files, options, err := in.TableFiles()
	if err != nil {
		return nil, err
	}
	proto.Merge(options, further)
	read, err := tables.Read(ctx, files, options, limits.Local())
	TellHowRead(read)
	return read, err
}

// TellHowRead prints how each table was read, and what was repaired.
func TellHowRead(read *pb.ImportInstanceResponse) {
	for _, note := range read.GetNotes() {
		terminal.Tell("read", note)
	}
	terminal.WarnAll(read.GetWarnings())
}

// findLayout returns the layout that is the input, or that stands in its folder and is about it, or nil.
func (in *Input) findLayout() (*pb.Layout, error) {
	path := filepath.Join(in.Folder(), layoutfile.Name)
	if IsLayout(in.Path) {
		path = in.Path
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && path != in.Path {
		return nil, nil //nolint:nilnil // there need be none
	}
	if err != nil {
		return nil, err
	}
	if in.Doctors != "" || in.hospitals != "" || in.capacities != "" {
		terminal.Tell("warning", path+" is not used, since flags name the tables; to use it, give just its folder")
		return nil, nil //nolint:nilnil // the flags take its place
	}
	layout, err := layoutfile.Parse(data)
	if err != nil {
		return nil, InFile(path, err)
	}

	readsInput := func(entry *pb.TableLayout) bool {
		return entry.GetFile() == filepath.Base(in.Path) && entry.GetRole() != pb.TableLayout_ROLE_IGNORED
	}
	if isTable(in.Path) && !in.isFolder() && !slices.ContainsFunc(layout.GetTables(), readsInput) {
		return nil, nil //nolint:nilnil // it is about other files
	}
	terminal.Tell("layout", path)
	return layout, nil
}

// File is a file to read, and what messages and layouts call it.
type File struct {
	Path, Name string
	role       pb.TableFile_Role
}

// Sources lists the tables that the flags name, those that a layout does if there is one, and the input's own.
func (in *Input) Sources(layout *pb.Layout) ([]File, error) {
	var sources []File
	add := func(s File) {
		isSame := func(other File) bool { return filepath.Clean(other.Path) == filepath.Clean(s.Path) }
		if s.Path != "" && (s.role != pb.TableFile_ROLE_UNSPECIFIED || !slices.ContainsFunc(sources, isSame)) {
			sources = append(sources, s)
		}
	}
	add(File{in.locate(in.Doctors), in.Doctors, pb.TableFile_ROLE_DOCTORS})
	add(File{in.locate(in.hospitals), in.hospitals, pb.TableFile_ROLE_HOSPITALS})
	add(File{in.locate(in.capacities), in.capacities, pb.TableFile_ROLE_CAPACITIES})
	for _, entry := range layout.GetTables() {
		if entry.GetRole() != pb.TableLayout_ROLE_IGNORED && entry.GetFile() != "" {
			add(File{Path: filepath.Join(in.Folder(), entry.GetFile()), Name: entry.GetFile()})
		}
	}
	if !in.isFolder() {
		if layout == nil {
			add(File{Path: in.Path, Name: in.Path})
		}
		return sources, nil
	}

	entries, err := os.ReadDir(in.Path)
	if err != nil {
		return nil, err
	}
	// Other programs use PrefLib's extensions too, so such a file counts only where there is no spreadsheet.
	isWanted := isTable
	if slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return isSpreadsheet(entry.Name()) }) {
		isWanted = isSpreadsheet
	}
	for _, entry := range entries {
		name := entry.Name()
		hiddenOrLock := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~")
		if isWanted(name) && !entry.IsDir() && !hiddenOrLock {
			add(File{Path: filepath.Join(in.Path, name), Name: name})
		}
	}
	return sources, nil
}

// locate returns the path of a table that a flag names, which may be just its name in the input's folder.
func (in *Input) locate(name string) string {
	if _, err := os.Stat(name); name != "" && err != nil && in.isFolder() {
		return filepath.Join(in.Path, name)
	}
	return name
}

// ReadSources reads some tables' files whole.
func ReadSources(sources []File) (files []*pb.TableFile, _ error) {
	var total int64
	for _, s := range sources {
		// A file that is too large is refused by its size. The reader counts again, with workbooks unzipped.
		if info, err := os.Stat(s.Path); err == nil {
			total += info.Size()
			if err := limits.Local().ImportBytes.Check(total); err != nil {
				return nil, InFile(s.Name, err)
			}
		}
		content, err := os.ReadFile(s.Path)
		if err != nil {
			return nil, err
		}
		files = append(files, &pb.TableFile{Name: s.Name, Role: s.role, Content: content})
	}
	return files, nil
}
