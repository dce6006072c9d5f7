package main

import "context"

func (b *solveBench) byClass(ctx context.Context) error {
	classes := []string{"ranked", "reserves", "quotas", "groups"}
	var trials []trial
	for _, class := range classes {
		json, binary, err := b.generate(ctx, "--doctors 45000 --oracle "+class)
		if err != nil {
			return err
		}
		trials = append(trials, b.solve(json), b.solve(binary), b.solve(json, "--proposer", "hospitals"))
	}
	all, err := alternate(ctx, b.runs, trials...)
	header("45,000 doctors", "JSON ms", "Of ranked", "binpb ms", "Of ranked", "Hospitals propose, JSON ms", "Of ranked", "JSON MB")
	for i := 0; err == nil && i < len(classes); i++ {
		cells := []string{classes[i]}
		for j, s := range all[3*i : 3*i+3] {
			cells = append(cells, milliseconds(s.time()), s.against(all[j]))
		}
		row(append(cells, megabytes(all[3*i].memory()))...)
	}
	return err
}
