// Command baseline is the benchmark's measure of a machine: deferred acceptance as one would first write it, with
// encoding/json and maps. It reads a market of plain rankings with no ties, checks nothing, and prints a
// "doctor,hospital" line for each placed doctor.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"
)

type market struct {
	Doctors   []*doctor
	Hospitals []*hospital
}

type doctor struct {
	ID string
	// Ranking is the hospitals that the doctor has yet to try, best first.
	Ranking []string
}

type hospital struct {
	ID     string
	Oracle struct {
		Ranked struct {
			Capacity int
			Ranking  []string
		}
	}

	rankOf map[string]int
	// held is the doctors whom it keeps for now, best first.
	held []*doctor
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: baseline MARKET.json")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(path string) error {
	data, err := os.ReadFile(path) //nolint:gosec // the user's own file
	if err != nil {
		return err
	}
	var m market
	if err := json.Unmarshal(data, &m); err != nil {
		return err
	}
	m.match()

	out := bufio.NewWriter(os.Stdout)
	for _, h := range m.Hospitals {
		for _, d := range h.held {
			_, _ = fmt.Fprintf(out, "%s,%s\n", d.ID, h.ID) // Flush reports any error.
		}
	}
	return out.Flush()
}

// match lets each doctor in turn propose, and then whomever they displace, until somebody settles or runs out of choices.
func (m *market) match() {
	byID := make(map[string]*hospital, len(m.Hospitals))
	for _, h := range m.Hospitals {
		byID[h.ID] = h
		h.rankOf = make(map[string]int, len(h.Oracle.Ranked.Ranking))
		for rank, id := range h.Oracle.Ranked.Ranking {
			h.rankOf[id] = rank
		}
	}

	for _, proposer := range m.Doctors {
		for proposer != nil && len(proposer.Ranking) > 0 {
			next := byID[proposer.Ranking[0]]
			proposer.Ranking = proposer.Ranking[1:]
			proposer = next.consider(proposer)
		}
	}
}

// consider returns the doctor whom the hospital rejects on hearing from a newcomer, or nil if it keeps everyone.
func (h *hospital) consider(newcomer *doctor) *doctor {
	rank, isRanked := h.rankOf[newcomer.ID]
	if !isRanked {
		return newcomer
	}

	place, _ := slices.BinarySearchFunc(h.held, rank, func(d *doctor, rank int) int { return h.rankOf[d.ID] - rank })
	h.held = slices.Insert(h.held, place, newcomer)

	seats := h.Oracle.Ranked.Capacity
	if len(h.held) <= seats {
		return nil
	}
	worst := h.held[seats]
	h.held = h.held[:seats]
	return worst
}
