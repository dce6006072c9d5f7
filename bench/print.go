package main

import (
	"fmt"
	"strings"
	"time"
)

func header(cells ...string) {
	fmt.Println()
	row(cells...)
	fmt.Println("|" + strings.Repeat("---|", len(cells)))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.0f", d.Seconds()*1000) }
func megabytes(bytes int64) string        { return fmt.Sprintf("%.0f", float64(bytes)/1e6) }
