package main

import (
	"cmp"
	"context"
	"os"
	"time"
)

func (b *solveBench) byShape(ctx context.Context) error {
	header("Shape", "File MB", "ms", "Hospitals propose, ms", "ms for each MB", "A quarter of the size, ms for each MB")
	for _, shape := range [][3]string{
		{"The usual, 90,000", "--doctors 90000", "--doctors 22500"},
		{"All rank alike, 3,000 × 3,000", "--shape alike --doctors 3000 --hospitals 3000 --choices 3000", "--shape alike --doctors 1500 --hospitals 1500 --choices 1500"},
		{"Complete lists, 3,000 × 3,000", "--doctors 3000 --hospitals 3000 --choices 3000", "--doctors 1500 --hospitals 1500 --choices 1500"},
		{"One hospital, 100,000 seats, 200,000 applicants", "--doctors 200000 --hospitals 1 --seats 100000", "--doctors 50000 --hospitals 1 --seats 25000"},
		{"The same with two reserves", "--doctors 200000 --hospitals 1 --seats 100000 --oracle reserves", "--doctors 50000 --hospitals 1 --seats 25000 --oracle reserves"},
		{"The same with nested quotas", "--doctors 200000 --hospitals 1 --seats 100000 --oracle quotas", "--doctors 50000 --hospitals 1 --seats 25000 --oracle quotas"},
		{"A chain of 200,000 rounds", "--shape chain --doctors 200000", "--shape chain --doctors 50000"},
	} {
		whole, _, err := b.generate(ctx, shape[1])
		quarter, _, errQuarter := b.generate(ctx, shape[2])
		err = cmp.Or(err, errQuarter)
		if err != nil {
			return err
		}
		all, err := alternate(ctx, max(1, b.runs/3), b.solve(whole), b.solve(whole, "--proposer", "hospitals"), b.solve(quarter))
		large, errLarge := os.Stat(whole)
		small, errSmall := os.Stat(quarter)
		err = cmp.Or(err, errLarge, errSmall)
		if err != nil {
			return err
		}
		perMB := func(s series, file os.FileInfo) string {
			return milliseconds(s.time() * 1e6 / time.Duration(file.Size()))
		}
		row(shape[0], megabytes(large.Size()), milliseconds(all[0].time()), milliseconds(all[1].time()), perMB(all[0], large), perMB(all[2], small))
	}
	return nil
}
