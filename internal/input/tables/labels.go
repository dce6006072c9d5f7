package tables

// This file reads what is only for people: names and addresses.

func (b *builder) readLabels() {
	b.readLabel(aboutDoctors, useName, func(d int, name string) { b.instance.Doctors[d].Name = name })
	b.readLabel(aboutDoctors, useAddress, func(d int, address string) { b.instance.Doctors[d].Address = address })
	b.readLabel(aboutHospitals, useName, func(h int, name string) { b.instance.Hospitals[h].Name = name })
}

// readLabel joins each row's cells that have some use, and keeps the text unless it is blank.
func (b *builder) readLabel(s subject, u use, keep func(owner int, label string)) {
	for _, t := range b.tablesAbout(s) {
		columns := t.columnsFor(u)
		for i, owner := range t.owners {
			label := ""
			for _, c := range columns {
				label = cutLabel(label + " " + t.cell(t.rows[i], c))
			}
			if owner != nobody && label != "" {
				keep(owner, label)
			}
		}
	}
}
