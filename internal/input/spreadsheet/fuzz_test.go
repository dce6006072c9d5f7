package spreadsheet_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/input/spreadsheet"
	"github.com/matchd/matchd/internal/market"
)

// readAnything checks that some files give an answer that can be sent, or an error meant for users.
func readAnything(t *testing.T, options *pb.TableOptions, contents ...string) {
	t.Helper()
	small := limits.Default()
	small.ImportBytes.Value = 1 << 20
	list := tableFiles(contents)

	read, err := spreadsheet.Read(t.Context(), list, options, small)
	if err != nil {
		mustBeForUsers(t, err)
		return
	}
	_, err = proto.Marshal(read)
	must(t, err)

	compiled, err := market.Compile(read.GetInstance(), small)
	if err != nil { // There is then no market to read a result of.
		return
	}
	_, _, err = spreadsheet.ReadAssignments(list[len(list)-1], compiled, options, small)
	if err != nil {
		mustBeForUsers(t, err)
	}
}

func mustBeForUsers(t *testing.T, err error) {
	t.Helper()
	if !errors.As(err, new(*invalid.Error)) && !errors.As(err, new(*limits.Error)) {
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
