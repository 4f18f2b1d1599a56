package storetest

import (
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/overview"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
)

func (s *recordsSuite) TestSettingsAreKeptApartByTenant() {
	read := func(tenantID string) map[string]string { return got(s.Settings.Read(s.ctx(), tenantID)).must(s.T()) }
	for _, row := range [][3]string{{s.home, "A", "old"}, {s.home, "A", "new"}, {s.home, "B", ""}, {s.other, "A", "theirs"}, {"", "A", "everyone's"}} {
		s.ok(s.Settings.Put(s.ctx(), row[0], row[1], row[2]))
	}
	s.Equal(map[string]string{"A": "new", "B": ""}, read(s.home))
	for range 2 {
		s.ok(s.Settings.Delete(s.ctx(), s.home, "A"))
	}
	s.Equal(map[string]string{"B": ""}, read(s.home))
	s.Equal(map[string]string{"A": "theirs"}, read(s.other))
	s.Equal(map[string]string{"A": "everyone's"}, read(""))
}

func (s *recordsSuite) TestSessionIsFoundByItsSecretOnlyIfItHasOne() {
	s.addSession(s.home, "ada", 0)
	made := newSession(s.home, "ada", 0)
	made.SecretDigest = ident.New()
	s.ok(s.Sessions.Create(s.ctx(), made))
	s.Equal(made, got(s.Sessions.ReadBySecret(s.ctx(), made.SecretDigest)).must(s.T()))
	s.fails(fault.NotFound, got(s.Sessions.ReadBySecret(s.ctx(), "")).err, got(s.Sessions.ReadBySecret(s.ctx(), made.ID)).err)
}

func (s *recordsSuite) TestOnlyLiveSessionsOfTheTenantAreCounted() {
	s.addSession(s.home, "ada", 0)
	s.addSession(s.home, "ada", time.Minute)
	s.addSession(s.other, "ada", time.Minute)
	s.Equal(1, got(s.Counts.CountSessions(s.ctx(), s.home, at(time.Hour))).must(s.T()))
	s.GreaterOrEqual(got(s.Counts.CountSessions(s.ctx(), "", at(time.Hour))).must(s.T()), 2)
}

func entryOf(tenantID, action string, when time.Duration) activity.Entry {
	entry := newEntry(tenantID, ident.New(), ident.New(), when)
	entry.Action = action
	return entry
}

func (s *recordsSuite) TestEntryAndActionsAreReadWithinTheirTenant() {
	made := s.log(entryOf(s.home, "role.deleted", 0))
	s.log(entryOf(s.home, "role.created", 0))
	s.log(entryOf(s.home, "role.created", 0))
	s.log(entryOf(s.other, "role.updated", 0))
	s.Equal(made, got(s.Activity.Read(s.ctx(), s.home, made.ID)).must(s.T()))
	s.fails(fault.NotFound, got(s.Activity.Read(s.ctx(), s.other, made.ID)).err)
	s.Equal([]string{"role.created", "role.deleted"}, got(s.Activity.Actions(s.ctx(), s.home)).must(s.T()))
	s.Subset(got(s.Activity.Actions(s.ctx(), "")).must(s.T()), []string{"role.created", "role.updated"})
}

func (s *recordsSuite) TestSignInsAreCountedByDayAndNoneIsLost() {
	const day = 24 * time.Hour
	midnight := at(day).Truncate(day)
	start := midnight.Sub(at(0))
	s.allSucceed(func(int) error { return s.Activity.Create(s.ctx(), entryOf(s.home, activity.SignedIn, start)) })
	s.log(entryOf(s.home, activity.SignedIn, start-time.Millisecond))
	s.log(entryOf(s.home, activity.SignInFailed, start+day-time.Millisecond))
	s.log(entryOf(s.home, "role.created", start+day))
	s.log(entryOf(s.home, activity.SignInFailed, start+2*day))
	s.log(entryOf(s.other, activity.SignedIn, start))

	s.Equal([]overview.Day{{Date: midnight, SignIns: racers, Failures: 1}, {Date: midnight.Add(2 * day), Failures: 1}},
		got(s.Counts.SignIns(s.ctx(), s.home, midnight)).must(s.T()))
	s.Equal(racers+1, got(s.Counts.SignIns(s.ctx(), "", midnight)).must(s.T())[0].SignIns)
}
