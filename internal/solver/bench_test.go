package solver_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func benchmark(b *testing.B, name string, instance *pb.Instance) {
	b.Helper()
	data, err := protojson.Marshal(instance)
	if err != nil {
		b.Fatal(err)
	}
	for _, proposer := range proposers {
		b.Run(fmt.Sprint(name, "/", proposer), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				decoded := &pb.Instance{}
				if err := decode.JSON(data, decoded); err != nil {
					b.Fatal(err)
				}
				result, err := solver.Solve(b.Context(), mt.Compile(b, decoded), resolve(b, &pb.Options{Proposer: proposer}), nil)
				if err != nil {
					b.Fatal(err)
				}
				if verdict := result.Overview.GetStability().GetVerdict(); name != "budget" && verdict != stable {
					b.Fatal(verdict)
				}
			}
		})
	}
}

// BenchmarkNational is for profiling: from JSON to an audited matching at 45,000 doctors.
func BenchmarkNational(b *testing.B) {
	for _, oracle := range synth.Oracles {
		benchmark(b, oracle, generate(b, synth.Config{Doctors: 45_000, Oracle: oracle}))
	}
}

// BenchmarkOneHospital has 5,000 applicants for 500 seats, in each class that is substitutable by construction.
func BenchmarkOneHospital(b *testing.B) {
	market := func(oracle string) (*pb.Instance, *pb.Oracle) {
		instance := generate(b, synth.Config{Doctors: 5000, Hospitals: 1, Seats: 500, Oracle: oracle})
		return instance, instance.GetHospitals()[0].GetOracle()
	}
	for _, oracle := range synth.Oracles[:4] {
		instance, _ := market(oracle)
		benchmark(b, oracle, instance)
	}
	random := rand.New(rand.NewPCG(1, 1))
	instance, o := market("groups")
	o.GetValuation().Groups = nil
	for _, d := range instance.GetDoctors() {
		ends := []string{fmt.Sprint(random.IntN(600)), fmt.Sprint(random.IntN(600))}
		o.GetValuation().Forest = append(o.GetValuation().Forest, &pb.Edge{Doctor: d.GetId(), Ends: ends})
	}
	benchmark(b, "forest", instance)
	for _, each := range []int{50, 5000} {
		o.GetValuation().Forest = nil
		o.GetValuation().Positions = nil
		for range 500 {
			position := &pb.Position{Values: map[string]float64{}}
			for _, d := range random.Perm(5000)[:each] {
				position.Values[instance.GetDoctors()[d].GetId()] = float64(random.IntN(10_000)) / 1000
			}
			o.GetValuation().Positions = append(o.GetValuation().Positions, position)
		}
		benchmark(b, fmt.Sprint("positions-of-", each), instance)
	}
}
