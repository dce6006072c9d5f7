// Package timetable reads when things meet, and finds those that overlap.
package timetable

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/matchd/matchd/internal/input/tables/pattern"
)

const minutesInDay = 24 * 60

// Meeting is a span of minutes within a day, whose end is not part of it.
type Meeting struct {
	Owner      int
	Day        string // a weekday in three letters, a date as written, or nothing if all are on one day
	Start, End int
}

var (
	clock = `(\d{1,2})(?:[:.h]([0-5]\d)(?::00)?)?\s*(?:([ap])\.?m\b\.?)?`
	// span matches a start and an end, with a dash or "to" between them, or a space where they come from two cells.
	span = pattern.Lazy(`(?i)\b` + clock + `(?:\s*(?:-|–|—|to)\s*|\s+)` + clock)
	date = pattern.Lazy(`\d{4}-\d\d-\d\d|\d{1,2}[/.]\d{1,2}[/.]\d{2,4}`)
	// dayLetters matches weekdays as registrars write them, such as MWF or TuTh.
	dayLetters = pattern.Lazy(`Su|Sa|Tu|Th|TH|[MTWRFSU]`)
	dayOfCode  = map[string]time.Weekday{
		"Su": 0, "U": 0, "M": 1, "Tu": 2, "T": 2, "W": 3, "Th": 4, "TH": 4, "R": 4, "F": 5, "Sa": 6, "S": 6,
	}
	dayWords = pattern.Lazy(`\pL+|[-–]`)
)

// FromWorkbook turns the fraction of a day that a workbook keeps for a time into that time. It leaves any other text alone.
func FromWorkbook(cell string) string {
	fraction, err := strconv.ParseFloat(cell, 64)
	if err != nil || fraction <= 0 || fraction >= 1 {
		return cell
	}
	return formatMinutes(int(math.Round(fraction * minutesInDay)))
}

func formatMinutes(minutes int) string { return fmt.Sprintf("%d:%02d", minutes/60, minutes%60) }

// Parse returns the meetings in a text such as "Mon, Wed 9:00-10:30; Fri 2pm-3pm", and whether it understood all of it.
func Parse(text string, owner int) (meetings []Meeting, isRead bool) {
	for part := range strings.FieldsFuncSeq(text, func(char rune) bool { return char == ';' || char == '\n' }) {
		days := date().FindAllString(part, -1)
		part = date().ReplaceAllString(part, " ")
		spans := span().FindAllStringSubmatch(part, -1)
		weekdays, areDays := weekdaysIn(span().ReplaceAllString(part, " "))
		if len(spans) != 1 || !areDays {
			return nil, false
		}
		start, end := minutesOf(spans[0][1:4], spans[0][4:7])
		if start >= end || end > minutesInDay {
			return nil, false
		}
		if len(days) == 0 {
			days = weekdays
		}
		if len(days) == 0 {
			days = []string{""}
		}
		for _, day := range days {
			meetings = append(meetings, Meeting{owner, day, start, end})
		}
	}
	return meetings, true
}

// minutesOf takes the hour, the minutes and the "a" or "p" of a start and an end. In "1-2:30pm" both are in the afternoon.
func minutesOf(from, to []string) (start, end int) {
	read := func(hour, minute, half string) int {
		h, _ := strconv.Atoi(hour)
		m, _ := strconv.Atoi(minute)
		if half != "" && h <= 12 {
			h %= 12
			if strings.EqualFold(half, "p") {
				h += 12
			}
		}
		return 60*h + m
	}
	end = read(to[0], to[1], to[2])
	start = read(from[0], from[1], cmp.Or(from[2], to[2]))
	if start >= end && from[2] == "" {
		start = read(from[0], from[1], "")
	}
	return start, end
}

// weekdaysIn reads "Mon, Wed", "Monday-Friday" or "MWF".
func weekdaysIn(text string) (days []string, isRead bool) {
	var found []time.Weekday
	isRange := false
	for _, word := range dayWords().FindAllString(text, -1) {
		named := daysInWord(word)
		switch {
		case word == "-" || word == "–" || strings.EqualFold(word, "to"):
			isRange = len(found) > 0
			continue
		case strings.EqualFold(word, "and"):
		case len(named) == 0:
			return nil, false
		}
		for isRange && len(named) > 0 && found[len(found)-1] != named[0] {
			found = append(found, (found[len(found)-1]+1)%7)
		}
		isRange = false
		found = append(found, named...)
	}
	for _, day := range slices.Compact(slices.Sorted(slices.Values(found))) {
		days = append(days, day.String()[:3])
	}
	return days, !strings.ContainsAny(text, "0123456789")
}

func daysInWord(word string) (days []time.Weekday) {
	for day := range time.Weekday(7) {
		if len(word) >= 2 && strings.HasPrefix(strings.ToLower(day.String())+"s", strings.ToLower(word)) {
			return []time.Weekday{day}
		}
	}
	codes := dayLetters().FindAllString(word, -1)
	if strings.Join(codes, "") != word {
		return nil
	}
	for _, code := range codes {
		days = append(days, dayOfCode[code])
	}
	return days
}

// Group is the owners who all meet at one moment.
type Group struct {
	When   string
	Owners []int
}

// Clashes returns the largest groups that meet at once. Two meetings overlap just if some group has both.
func Clashes(meetings []Meeting) (groups []Group) {
	slices.SortStableFunc(meetings, func(a, b Meeting) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Start, b.Start)) })
	var running []Meeting
	for i, meeting := range meetings {
		running = slices.DeleteFunc(running, func(earlier Meeting) bool { return earlier.Day != meeting.Day || earlier.End <= meeting.Start })
		running = append(running, meeting)
		endsFirst := func(each Meeting) bool { return each.Day != meetings[i+1].Day || each.End <= meetings[i+1].Start }
		if i+1 < len(meetings) && !slices.ContainsFunc(running, endsFirst) {
			continue // The next one joins them all.
		}
		group := Group{When: strings.TrimSpace(meeting.Day + " " + formatMinutes(meeting.Start))}
		for _, each := range running {
			group.Owners = append(group.Owners, each.Owner)
		}
		groups = append(groups, group)
	}
	return groups
}
