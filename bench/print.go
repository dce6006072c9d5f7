package main

import (
	"fmt"
	"strings"
	"time"
)

// printHeader starts a Markdown table.
func printHeader(cells ...string) {
	fmt.Println()
	printRow(cells...)
	fmt.Println("|" + strings.Repeat("---|", len(cells)))
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

const bytesPerMB = 1e6

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.0f", d.Seconds()*1000) }

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f", d.Seconds()) }

func megabytes(bytes int64) string { return fmt.Sprintf("%.0f", float64(bytes)/bytesPerMB) }

func perSecond(count int64, d time.Duration) string {
	return fmt.Sprintf("%.0f", float64(count)/d.Seconds())
}

func yesOrNo(isTrue bool) string {
	if isTrue {
		return "Yes"
	}
	return "No"
}
