package main

import "context"

// printByClass prints what each class of oracle costs, beside the plain ranking.
func (b *solveBench) printByClass(ctx context.Context) error {
	classes := []string{"ranked", "reserves", "quotas", "groups"}

	const trialsPerClass = 3
	var trials []trial
	for _, class := range classes {
		files, err := b.generateBothFormats(ctx, "--doctors 45000 --oracle "+class)
		if err != nil {
			return err
		}
		trials = append(trials, b.solveTrial(files.json), b.solveTrial(files.binpb), b.solveTrial(files.json, "--proposer", "hospitals"))
	}
	results, err := runInTurn(ctx, b.runs, trials...)
	if err != nil {
		return err
	}

	printHeader("45,000 doctors", "JSON ms", "Of ranked", "binpb ms", "Of ranked", "Hospitals propose, JSON ms", "Of ranked", "JSON MB")
	ranked := results[:trialsPerClass]
	for i, class := range classes {
		ofClass := results[i*trialsPerClass : (i+1)*trialsPerClass]
		cells := []string{class}
		for j, s := range ofClass {
			cells = append(cells, milliseconds(s.medianTime()), s.ratioTo(ranked[j]))
		}
		fromJSON := ofClass[0]
		cells = append(cells, megabytes(fromJSON.medianMemory()))
		printRow(cells...)
	}
	return nil
}
