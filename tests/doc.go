// Package tests holds the black-box tests of the built binary. Package harness runs it for them.
package tests
