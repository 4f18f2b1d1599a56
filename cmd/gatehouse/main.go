// Command gatehouse is a multi-tenant identity server.
package main

import (
	"os"

	"github.com/gatehouse-id/gatehouse/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
