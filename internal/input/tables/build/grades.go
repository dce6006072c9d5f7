package build

import (
	"slices"
	"strconv"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// A grade becomes a tag, and each hospital gets categories that need it. So a doctor competes only within their own.

// grades is the grades of a market, by their tags.
type grades struct {
	ofDoctors []string
	// seats has, by hospital, each grade's in the order read.
	seats [][]gradeSeats
}

type gradeSeats struct {
	grade string
	seats *int32
}

// aroundGrade matches the words that may stand beside a grade's name.
var aroundGrade = pattern.Lazy(`(?i)\b(seats?|places|capacity|for|in)\b|\b(grade|year|gr)|[_:().]`)

// GradeIn returns the tag of the grade that a cell or a header names: "grade 1" for "1", "01", "1st" or "Grade 1 seats".
func GradeIn(text string) string {
	name := strings.ToUpper(spell.CollapseSpaces(spell.Trim(aroundGrade().ReplaceAllString(strings.ReplaceAll(text, "_", " "), " "))))
	switch {
	case spell.IsNumber(name):
		name = spell.Fold(name)
	case spell.PlaceInDigits().MatchString(strings.ToLower(name)):
		name = strconv.Itoa(spell.NumberIn(name))
	case name == "KINDERGARTEN":
		name = "K"
	}
	return "grade " + name
}

func (b *builder) readGrades() {
	b.grades.seats = make([][]gradeSeats, len(b.Hospitals.IDs))
	var known []string
	add := func(cell layout.Cell, grade string) {
		all := b.grades.seats[cell.Owner]
		i := slices.IndexFunc(all, func(each gradeSeats) bool { return each.grade == grade })
		if i < 0 {
			i = len(all)
			b.grades.seats[cell.Owner] = append(all, gradeSeats{grade: grade})
		}
		if !slices.Contains(known, grade) {
			known = append(known, grade)
		}
		if t := cell.Table; !t.Has(layout.UseCategory) {
			b.setCount(&b.grades.seats[cell.Owner][i].seats, cell, b.Hospitals.IDs[cell.Owner]+", "+grade)
		}
	}
	for cell := range b.Cells(layout.AboutHospitals, layout.UseGradeSeats) {
		add(cell, GradeIn(cell.Table.Columns[cell.Column].Header))
	}
	for cell := range b.Cells(layout.AboutHospitals, layout.UseGrade) {
		grade := GradeIn(cell.Text)
		if c := cell.Table.ColumnFor(layout.UseSeats); c != layout.NoColumn {
			cell.Column = c
			cell.Text = cell.Table.Cell(cell.Row, c)
		} else if !cell.Table.Has(layout.UseCategory) {
			b.Fail(cell.Table.Place(), problem.BadLayout.Says("has `grade` but no `seats`"))
			return
		}
		add(cell, grade)
	}

	if b.AnyHas(layout.AboutDoctors, layout.UseGrade) != (len(known) > 0) {
		b.Fail(findings.InTheLayout, problem.BadLayout.Says("the {doctors}' `grade` and the {hospitals}' seats for each grade go together"))
	} else if len(known) > 0 {
		b.readDoctorsGrades(known)
	}
}

func (b *builder) readDoctorsGrades(known []string) {
	b.grades.ofDoctors = make([]string, len(b.Doctors.IDs))
	for cell := range b.Cells(layout.AboutDoctors, layout.UseGrade) {
		switch grade := GradeIn(cell.Text); {
		case !slices.Contains(known, grade):
			b.Fail(cell.Place(), problem.UnknownValue.Says(`no {hospital} has seats for "{cell}"; there are {grades}`, cell.Text,
				problem.List(known)))
		case b.grades.ofDoctors[cell.Owner] != "" && b.grades.ofDoctors[cell.Owner] != grade:
			b.Fail(cell.Place(), problem.Contradiction.Says(`gives "{id}" a second grade`, b.Doctors.IDs[cell.Owner]))
		}
		b.grades.ofDoctors[cell.Owner] = GradeIn(cell.Text)
	}
	for d, grade := range b.grades.ofDoctors {
		if grade == "" && !b.instance.GetDoctors()[d].GetWithdrawn() && !b.Problems.Full() {
			b.refuseMissing(layout.AboutDoctors, layout.UseGrade, d, problem.Missing.Says(`gives no grade for "{id}"`, b.Doctors.IDs[d]))
		}
	}
}
