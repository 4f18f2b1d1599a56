package tests

import (
	"flag"
	"os"
	"runtime"
	"strconv"
	"testing"

	"github.com/gatehouse-id/gatehouse/tests/browser"
	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestMain(m *testing.M) {
	// These tests often wait, for a disk or a time-out, so one for each core leaves a small machine idle.
	// A -parallel on the command line is read later, and wins.
	if err := flag.Set("test.parallel", strconv.Itoa(max(3, runtime.GOMAXPROCS(0)))); err != nil {
		panic(err)
	}
	code := harness.Main(m)
	browser.Stop()
	os.Exit(code)
}

type (
	J      = harness.J
	Env    = harness.Env
	Server = harness.Server
	Store  = harness.Store
)

const (
	anyText = harness.AnyText
	anyTime = harness.AnyTime

	tenants       = harness.Tenants
	system        = harness.SystemTenant
	unknownID     = "11111111-2222-4333-8444-555555555555"
	wrongPassword = "not the right phrase"
	newPassword   = "thistle compass marmalade"
)

var none = []string{}

// snapshot returns all that can be read about a tenant, to show that something changed nothing.
func snapshot(tn harness.Tenant) []string {
	paths := []string{tenants + "/" + tn.ID, "accounts", "rbac/roles", "rbac/permissions", "sessions", "activity?size=1000"}
	for _, id := range tn.Get("accounts").Pluck("id") {
		paths = append(paths, "accounts/"+id+"/apikeys")
	}
	bodies := make([]string, len(paths))
	for i, path := range paths {
		bodies[i] = tn.Get(path).Is(200).Body
	}
	return bodies
}
