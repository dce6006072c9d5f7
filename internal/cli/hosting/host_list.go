package hosting

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// loadList reads a hospital's plain list of applicants: an id on each line, best first.
func loadList(path, hospital string, seats int32, options *pb.Options) (source.Loaded, error) {
	if seats < 0 {
		return source.Loaded{}, terminal.UsageError("--seats cannot be negative")
	}
	data, err := source.ReadFile(path)
	if err != nil {
		return source.Loaded{}, err
	}
	ids, err := parseList(data)
	if err != nil {
		return source.Loaded{}, source.InFile(path, err)
	}
	ranked := &pb.Ranked{Capacity: &seats, Ranking: ids}
	instance := &pb.Instance{Hospitals: []*pb.Hospital{{Id: hospital, Oracle: &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}}}}
	for _, id := range ids {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: id, Ranking: []string{hospital}})
	}
	m, resolved, err := solver.Load(instance, options, limits.Local())
	if err != nil {
		return source.Loaded{}, source.InFile(path, err)
	}
	best := problem.Quote(ids[0])
	worst := problem.Quote(ids[len(ids)-1])
	terminal.Tell("read", fmt.Sprintf("%d applicants for %d seats, from %s down to %s", len(ids), seats, best, worst))
	return source.Loaded{Instance: instance, Market: m, Options: resolved}, nil
}

// parseList refuses what looks like a table or a market, since every applicant would then be rejected.
func parseList(data []byte) ([]string, error) {
	text, _ := decode.Unicode(data)
	if source.LooksLikeJSON(text) {
		return nil, errors.New("is a market, which states its own seats; leave out --seats")
	}
	if !utf8.Valid(text) {
		return nil, errors.New("is not Unicode text; save the list as UTF-8, with an id on each line")
	}
	var ids []string
	lineOf := map[string]int{}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		id := strings.TrimSpace(line)
		isQuoted := len(id) > 1 && id[0] == '"' && id[len(id)-1] == '"' && !strings.Contains(id[1:len(id)-1], `"`)
		switch {
		case id == "":
			continue
		case isQuoted:
			id = id[1 : len(id)-1]
		case strings.ContainsAny(id, ",;\t"):
			return nil, fmt.Errorf("line %d: %s seems to have several columns; give one id on each line, in double quotes if it has a comma",
				i+1, problem.Quote(id))
		}
		if first, isRepeated := lineOf[id]; isRepeated {
			return nil, fmt.Errorf("line %d: %s is on line %d too", i+1, problem.Quote(id), first)
		}
		lineOf[id] = i + 1
		ids = append(ids, id)
	}
	if len(ids) == 0 {
		return nil, errors.New("lists nobody; give an id on each line, best first")
	}
	return ids, nil
}
