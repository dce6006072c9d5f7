package markets

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/simulate"
)

// whatIfFlags describe a doctor who asks for their own chances.
type whatIfFlags struct {
	ranking, tags []string
	doctor        string
	score         float64
}

func (w *whatIfFlags) add(flags *pflag.FlagSet) {
	flags.StringSliceVar(&w.ranking, "what-if", nil, "give the chances of one doctor who ranks these hospitals' `ids`, best first")
	flags.StringVar(&w.doctor, "doctor", "you", "that doctor's `id`; one that the market has keeps all but their ranking")
	flags.StringSliceVar(&w.tags, "tags", nil, "a newcomer's `tags`; hospital=tag counts only there")
	flags.Float64Var(&w.score, "score", 0, "a newcomer's `score`, wherever hospitals go by one")
}

// message returns nil if nobody asks.
func (w *whatIfFlags) message(flags *pflag.FlagSet, m *market.Market) (*pb.WhatIf, error) {
	if !flags.Changed("what-if") {
		terminal.WarnOfIdleFlags(flags, "there is no --what-if", []string{"doctor", "tags", "score"})
		return nil, nil //nolint:nilnil // nobody need ask
	}

	problems := &problem.Error{}
	for _, id := range w.ranking {
		m.FindHospital(id, "--what-if", problems)
	}
	whatIf := &pb.WhatIf{Doctor: &pb.Doctor{Id: w.doctor, Ranking: w.ranking}}
	known := map[string]bool{}
	for _, tag := range m.TagNames() {
		known[tag] = true
	}
	for _, tag := range w.tags {
		// A tag may have "=" in it, as those made from a table's columns do.
		if hospital, local, isLocal := strings.Cut(tag, "="); isLocal && !known[tag] && m.LookUpHospital(hospital) >= 0 {
			whatIf.Doctor.TagsAt = append(whatIf.Doctor.TagsAt, &pb.TagsAt{Hospital: hospital, Tags: []string{local}})
			tag = local
		} else {
			whatIf.Doctor.Tags = append(whatIf.Doctor.Tags, tag)
		}
		if !known[tag] {
			terminal.Tell("warning", "nobody else has the tag "+problem.Quote(tag)+problem.Suggest(tag, maps.Keys(known)))
		}
	}
	if flags.Changed("score") {
		whatIf.Score = &w.score
	}
	return whatIf, problems.OrNil()
}

// versusFlags describe what a simulation compares with.
type versusFlags struct {
	path     string
	settings []string
}

func (v *versusFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&v.path, "versus", "", "compare with the market at this `path`, on the same draws")
	flags.StringArrayVar(&v.settings, "versus-flag", nil,
		"compare with a run that has one of solve's flags otherwise, as `name=value`; may be repeated")
}

// load returns the alternative, or nothing. It has the first's options and way of reading tables, and none of its changes.
func (v *versusFlags) load(ctx context.Context, first *pflag.FlagSet, firstInput *source.Input) ([]simulate.Source, error) {
	if v.path == "" && len(v.settings) == 0 {
		return nil, nil
	}

	flags := pflag.NewFlagSet("versus", pflag.ContinueOnError)
	options := source.AddOptionFlags(flags)
	in := source.AddFlags(flags)
	flags.VisitAll(func(own *pflag.Flag) {
		namesTable := slices.Contains([]string{"doctors", "hospitals", "capacities"}, own.Name)
		if theirs := first.Lookup(own.Name); theirs.Changed && (v.path == "" || !namesTable) {
			copyFlag(own, theirs)
		}
	})
	in.WithChangeFlags()

	onlySetsOptions := v.path == "" && !firstInput.HasChanges()
	optionFlags := terminal.FlagsAddedBy(func(flags *pflag.FlagSet) { source.AddOptionFlags(flags) })
	for _, setting := range v.settings {
		name, value, hasValue := strings.Cut(strings.TrimLeft(setting, "-"), "=")
		if !hasValue {
			value = "true"
		}
		if name == "seed" {
			return nil, terminal.UsageError(fmt.Sprintf("--versus-flag %s: the draws must be the same", setting))
		}
		if err := flags.Set(name, value); err != nil {
			return nil, terminal.UsageError(fmt.Sprintf("--versus-flag %s: %v", setting, err))
		}
		onlySetsOptions = onlySetsOptions && slices.Contains(optionFlags, name)
	}
	if onlySetsOptions {
		return []simulate.Source{{Options: options.Message()}}, nil
	}

	in.KeepsInstance = firstInput.KeepsInstance
	in.Path = cmp.Or(v.path, firstInput.Path)
	if in.Path == "-" && firstInput.Path == "-" {
		return nil, terminal.UsageError("standard input can be read only once, so give the market as a file")
	}
	loaded, err := in.Load(ctx, options.Message())
	return []simulate.Source{{Instance: loaded.Instance, Market: loaded.Market, Options: options.Message()}}, err
}

// copyFlag needs two flags of one kind, so the value cannot be refused.
func copyFlag(to, from *pflag.Flag) {
	to.Changed = true
	if list, isList := from.Value.(pflag.SliceValue); isList {
		_ = to.Value.(pflag.SliceValue).Replace(list.GetSlice())
		return
	}
	_ = to.Value.Set(from.Value.String())
}
