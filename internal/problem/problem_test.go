package problem_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestTheExampleInTheManualIsWhatIsSent(t *testing.T) {
	example := regexp.MustCompile("(?s)```json(.*?)```").FindSubmatch(mt.Read(t, mt.Root("docs/problems.md")))[1]
	want := &pb.Problem{}
	if err := protojson.Unmarshal(example, want); err != nil {
		t.Fatal(err)
	}
	got := problem.UnknownID.Says(`unknown {hospital} "{id}"`, "Wetland").Suggesting("Wetland", slices.Values([]string{"Art", "Wetlands"})).
		At(problem.Place{Field: "students.csv row 2 column B", File: "students.csv", Row: 2, Column: 2}).Message()
	if !proto.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAValueIsNeverTakenForPartOfTheCause(t *testing.T) {
	p := problem.Duplicate.Says(`"{first}" and {second}, of {a doctor}`, "{second}\xff\"", "{doctor}").Advise("; {not a name}")
	if want := `"{second}\xff\"" and {doctor}, of a doctor; {not a name}`; p.Text() != want {
		t.Errorf("got %s", p.Text())
	}
	if got := p.Message().GetArguments(); !maps.Equal(got, map[string]string{"first": `{second}?"`, "second": "{doctor}"}) {
		t.Errorf("got %q", got)
	}
}

func TestTheManualListsEveryCode(t *testing.T) {
	find := func(pattern, path string) (codes []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(mt.Read(t, mt.Root(path)), -1) {
			codes = append(codes, string(match[1]))
		}
		return codes
	}
	defined := find(`Code = "(\w+)"`, "internal/problem/codes.go")
	listed := find("(?m)^\\| `([A-Z_]+)` \\| [A-Z].*[^;]\\. \\|$", "docs/problems.md")
	listed = slices.DeleteFunc(listed, func(code string) bool { return code == "INVALID_ARGUMENT" })
	if len(defined) == 0 || !slices.Equal(defined, listed) {
		t.Errorf("defined %v, listed %v", defined, listed)
	}
}

// go vet does this for a format, and cannot for a cause.
func TestEveryCauseHasAValueForEachOfItsNames(t *testing.T) {
	name := regexp.MustCompile(`\{[^}]*\}`)
	term := regexp.MustCompile(`\{(a )?(doctor|hospital)s?\}`)
	calls := 0
	check := func(path string, call *ast.CallExpr) {
		var names []string
		ast.Inspect(call.Args[0], func(node ast.Node) bool {
			if literal, isLiteral := node.(*ast.BasicLit); isLiteral {
				names = append(names, slices.DeleteFunc(name.FindAllString(literal.Value, -1), term.MatchString)...)
			}
			return true
		})
		calls++
		if distinct := slices.Compact(slices.Sorted(slices.Values(names))); len(distinct) != len(names) || len(names) != len(call.Args)-1 {
			t.Errorf("%s: the names %v have %d values", path, names, len(call.Args)-1)
		}
	}
	err := filepath.WalkDir(mt.Root("internal"), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if call, isCall := node.(*ast.CallExpr); isCall && takesACause(call) {
				check(path, call)
			}
		}
		return nil
	})
	if err != nil || calls < 100 {
		t.Errorf("checked %d calls: %v", calls, err)
	}
}

func takesACause(call *ast.CallExpr) bool {
	method, isMethod := call.Fun.(*ast.SelectorExpr)
	if !isMethod || len(call.Args) == 0 || call.Ellipsis.IsValid() {
		return false
	}
	// Times have an After too, which takes no text.
	_, startsWithText := call.Args[0].(*ast.BasicLit)
	return method.Sel.Name == "Says" || method.Sel.Name == "Then" || method.Sel.Name == "After" && startsWithText
}
