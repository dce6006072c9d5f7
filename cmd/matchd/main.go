// Command matchd finds and audits stable matchings, from files or as a server.
package main

import "github.com/matchd/matchd/internal/cli"

func main() { cli.Main() }
