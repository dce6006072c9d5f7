package build

import (
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// This file reads what is only for people: names and addresses.

func (b *builder) readLabels() {
	b.readLabel(layout.AboutDoctors, layout.UseName, func(d int, name string) { b.instance.Doctors[d].Name = name })
	b.readLabel(layout.AboutDoctors, layout.UseAddress, func(d int, address string) { b.instance.Doctors[d].Address = address })
	b.readLabel(layout.AboutHospitals, layout.UseName, func(h int, name string) { b.instance.Hospitals[h].Name = name })
}

// readLabel joins each row's cells that have some use, and keeps the text unless it is blank.
func (b *builder) readLabel(s layout.Subject, u layout.Use, keep func(owner int, label string)) {
	for _, t := range b.TablesAbout(s) {
		columns := t.ColumnsFor(u)
		for i, owner := range t.Owners {
			label := ""
			for _, c := range columns {
				label = spell.CutLabel(label + " " + t.Cell(t.Rows[i], c))
			}
			if owner != layout.Nobody && label != "" {
				keep(owner, label)
			}
		}
	}
}
