// Package storetest is the contract that every store passes. The checks of one call share a store,
// and each works in tenants of its own.
package storetest

import (
	"testing"

	"github.com/stretchr/testify/suite"

	"github.com/gatehouse-id/gatehouse/internal/kit/txn"
	"github.com/gatehouse-id/gatehouse/internal/store"
)

// Directory checks the directory's repositories, one call at a time. It uses tx only to load many
// accounts quickly, and never relies on a rollback. largeTenant is a number of accounts, 50 or more,
// that is past any at which the store changes how it searches.
func Directory(t *testing.T, directory store.Directory, tx txn.Runner, largeTenant int) {
	t.Helper()
	DirectoryWithoutCrowds(t, directory, tx)
	suite.Run(t, &crowdSuite{listFixture{directoryFixture{Directory: directory}, tx}, largeTenant})
}

// DirectoryWithoutCrowds leaves out the checks that make thousands of accounts, for a stand-in that
// reads a whole collection at each look-up.
func DirectoryWithoutCrowds(t *testing.T, directory store.Directory, tx txn.Runner) {
	t.Helper()
	suite.Run(t, &directorySuite{listFixture{directoryFixture{Directory: directory}, tx}})
}

// DirectoryConcurrency checks the directory under simultaneous calls. It stands apart because a
// stand-in for a database may speak its protocol without its atomicity.
func DirectoryConcurrency(t *testing.T, directory store.Directory) {
	t.Helper()
	suite.Run(t, &concurrencySuite{directoryFixture{Directory: directory}})
}

// Records checks the other repositories, with their transactions, locks and concurrency.
func Records(t *testing.T, records store.Records) {
	t.Helper()
	suite.Run(t, &recordsSuite{Records: records})
}

type listFixture struct {
	directoryFixture
	tx txn.Runner
}

type directorySuite struct{ listFixture }

type crowdSuite struct {
	listFixture
	largeTenant int
}

type concurrencySuite struct{ directoryFixture }
