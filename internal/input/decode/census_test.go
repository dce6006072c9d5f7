package decode_test

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
)

func TestACensusRefusesOnlyWhatCompilingWouldAndMostOfThat(t *testing.T) {
	for i, oracle := range synth.Oracles {
		config := synth.Config{Doctors: 300, Oracle: oracle}
		if i == 0 {
			config.With = []string{"couples"}
		}
		instance, err := synth.Market(config)
		if err != nil {
			t.Fatal(err)
		}
		instance.Doctors[0].Name = `"ranking": ["a \", {[`
		request := &pb.ChooseRequest{Instance: instance, Among: &pb.DoctorSet{Doctors: slices.Repeat([]string{"d1"}, 9000)}}
		text, _ := protojson.Marshal(request)
		binary, _ := proto.Marshal(request)
		var fromJSON decode.JSONCensus
		for piece := range slices.Chunk(text, 7) {
			_, _ = fromJSON.Write(piece)
		}
		_, fromBinary := decode.SizeOfBinary(binary, request.ProtoReflect().Descriptor())

		// Each limit is brought down to the least that the market passes.
		l := limits.Default()
		for _, limit := range []*limits.Limit{&l.Doctors, &l.Hospitals, &l.Entries} {
			for step := int64(1 << 26); step > 0; step /= 2 {
				limit.Value -= step
				if new(market.Size).Add(instance, l) != nil {
					limit.Value += step
				}
			}
		}
		for _, census := range []decode.Census{fromJSON.Census, fromBinary} {
			fewerDoctors := l
			fewerDoctors.Doctors.Value--
			fewerEntries := l
			fewerEntries.Entries.Value -= l.Entries.Value / 4
			if census.Check(&l) != nil || census.Check(&fewerDoctors) == nil || census.Check(&fewerEntries) == nil {
				t.Errorf("%s: counted %v, of %d entries", oracle, census, l.Entries.Value)
			}
		}
	}
}
