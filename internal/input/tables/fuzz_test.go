package tables_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// readAnything checks that some files give an answer that can be sent, or an error meant for users.
func readAnything(t *testing.T, options *pb.TableOptions, contents ...string) {
	t.Helper()
	small := limits.Default()
	small.ImportBytes.Value = 1 << 20
	list := tableFiles(contents)

	read, err := tables.Read(t.Context(), list, options, small)
	if err != nil {
		mustBeForUsers(t, err)
		return
	}
	_, err = proto.Marshal(read)
	must(t, err)

	compiled, err := market.Compile(read.GetInstance(), small)
	if errors.As(err, new(*limits.Error)) {
		return
	}
	if err != nil { // The reader must refuse it itself, since only it can name the cell.
		t.Fatalf("what was read does not compile: %v", err)
	}
	_, _, err = tables.ReadAssignments(list[len(list)-1], compiled, options, small)
	if err != nil {
		mustBeForUsers(t, err)
	}
}

func mustBeForUsers(t *testing.T, err error) {
	t.Helper()
	if !errors.As(err, new(*problem.Error)) && !errors.As(err, new(*limits.Error)) {
		t.Fatalf("an error of type %T: %v", err, err)
	}
}

func FuzzText(f *testing.F) {
	f.Add(students, labs, "", uint8(0))
	titledForm := "Title\n" + beside(timeColumn, studentLists, "tags|rural||||")
	f.Add(titledForm, beside(labs, "quota rural|1|||"), "doctor,hospital\nana,Art\n", uint8(0))
	f.Add(replace(studentLists, "Art; Bio; Geo", `"[Art, (Bio Geo)]"`), withoutHeader(labs), "", uint8(0))
	f.Add(studentPairs, labPairs, seatsOnly, uint8(1))
	f.Add(studentRanksTurned, labRanks, seatsOnly+"Total,4\n", uint8(2))
	f.Add(numberedStudents, numberedLabs, "", uint8(0))
	f.Add(replace(beside("|0|1|2|3", students, scoreColumn), ",", ";"), seatsOnly, "", uint8(0))

	f.Fuzz(func(t *testing.T, first, second, third string, matrix uint8) {
		readAnything(t, &pb.TableOptions{Matrix: pb.TableOptions_Matrix(matrix % 3)}, first, second, third)
	})
}

// FuzzWorkbook changes one part of a workbook, since a change to the archive would seldom pass its checksums.
func FuzzWorkbook(f *testing.F) {
	book := []byte(workbook(f, map[string]string{"Students": students, "Labs": labs}))
	archive, err := zip.NewReader(bytes.NewReader(book), int64(len(book)))
	must(f, err)
	parts := make([][]byte, len(archive.File))
	for i, file := range archive.File {
		content, err := file.Open()
		must(f, err)
		parts[i], err = io.ReadAll(content)
		must(f, err)
		must(f, content.Close())
		f.Add(uint8(i), parts[i])
	}

	f.Fuzz(func(t *testing.T, changed uint8, content []byte) {
		var data bytes.Buffer
		out := zip.NewWriter(&data)
		for i, part := range parts {
			if i == int(changed)%len(parts) {
				part = content
			}
			w, err := out.CreateHeader(&zip.FileHeader{Name: archive.File[i].Name})
			must(t, err)
			_, err = w.Write(part)
			must(t, err)
		}
		must(t, out.Close())
		readAnything(t, nil, data.String())
	})
}

// FuzzLayout reads the template's tables, and changes to them, both by inference and by a layout.
func FuzzLayout(f *testing.F) {
	template := templateTables(f)
	inferred, err := tables.Read(f.Context(), tableFiles(template), nil, limits.Default())
	must(f, err)
	text, err := layoutfile.Format(inferred.GetLayout(), nil)
	must(f, err)
	_, withoutComments, _ := strings.Cut(string(text), "\ntables:")
	f.Add(template[0], template[1], template[2], "tables:"+withoutComments)
	f.Add("1,2\n2,1\n", "id,budget,private\n1,3,no\n2,,yes\n", "1,2,2\n2,1,1\n", `tables:
- {file: a.csv, role: doctors, headerRow: 0, byColumn: true, numberFrom: 1, order: scores, columns: {grid: "*"}}
- {file: b.csv, role: hospitals, acceptUnlisted: true, columns: {id: id, budget: B, private: C}}
- {file: c.csv, role: doctor-details, headerRow: 0, columns: {id: A, size: B, partner: C}}`)
	f.Add("2 1 1\n1 1\n2 1\n1 2 1\n1 2 (2 1)\n", "", "", "")

	f.Fuzz(func(t *testing.T, first, second, third, layoutText string) {
		readAnything(t, &pb.TableOptions{DefaultCapacity: new(int32(1))}, first)
		readAnything(t, nil, first, second, third)
		if layout, err := layoutfile.Parse([]byte(layoutText)); err == nil {
			readAnything(t, &pb.TableOptions{Layout: layout}, first, second, third)
		}
	})
}
