package storetest

import (
	"context"
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/ident"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

func (s *recordsSuite) TestEntriesAreListedNewestFirstAndFiltered() {
	ada, bob := ident.New(), ident.New()
	created := newEntry(s.home, ada, bob, 0)
	created.Action, created.Before = "account.created", nil
	newest, oldest := s.log(newEntry(s.home, ada, ada, time.Hour)), s.log(created)
	twin, laterTwin := s.log(newEntry(s.home, bob, ada, time.Minute)), s.log(newEntry(s.home, bob, bob, time.Minute))
	foreign := s.log(newEntry(s.other, ada, bob, time.Second))
	for filter, want := range map[*activity.Filter][]activity.Entry{
		{}:                            {newest, laterTwin, twin, oldest},
		{ActorID: ada}:                {newest, oldest},
		{TargetID: bob}:               {laterTwin, oldest},
		{ActorID: bob, TargetID: ada}: {twin},
		{Action: "account.created"}:   {oldest},
		{Action: "account.updated", ActorID: ada}:    {newest},
		{Action: "account"}:                          nil,
		{Query: "T.CREATED"}:                         {oldest},
		{Query: bob + "@ACTOR"}:                      {laterTwin, twin},
		{Query: ada + "@target"}:                     {newest, twin},
		{From: at(time.Minute)}:                      {newest, laterTwin, twin},
		{To: at(time.Minute - time.Millisecond)}:     {oldest},
		{From: at(time.Minute), To: at(time.Minute)}: {laterTwin, twin},
	} {
		s.entryList(s.home, *filter).pagesThrough(s.T(), 1, want...)
	}
	s.entryList("", activity.Filter{ActorID: ada}).holds(s.T(), newest, foreign, oldest)
	s.entryList(s.home, activity.Filter{}).refusesBadCursors(s.T())
}

func (s *recordsSuite) TestEntrySearchIsLiteral() {
	searchesLiterally(s.T(), func(text string) activity.Entry {
		entry := newEntry(s.home, "ada", "bob", 0)
		entry.Target.Name = text
		return s.log(entry)
	}, func(query string) list[activity.Entry] { return s.entryList(s.home, activity.Filter{Query: query}) })
}

func (s *recordsSuite) TestEraseRemovesOneAccountsPersonalDataInEveryTenant() {
	ada := ident.New()
	failedSignIn := newEntry(s.home, "", ada, time.Second)
	failedSignIn.Actor = activity.Actor{Type: authz.KindAnonymous}
	s.log(failedSignIn)
	byAda, onAda, unrelated := s.log(newEntry(s.other, ada, "bob", 0)), s.log(newEntry(s.home, "bob", ada, 0)), s.log(newEntry(s.home, "bob", "eve", time.Hour))
	s.ok(s.Activity.Erase(s.ctx(), ada))

	byAda.Actor.Email, byAda.IP, failedSignIn.IP = "", "", ""
	for _, entry := range []*activity.Entry{&onAda, &failedSignIn} {
		entry.Target.Name, entry.Before, entry.After = "", nil, nil
	}
	s.entryList(s.home, activity.Filter{}).holds(s.T(), unrelated, failedSignIn, onAda)
	s.entryList(s.other, activity.Filter{}).holds(s.T(), byAda)
	s.entryList("", activity.Filter{Query: ada}).holds(s.T())
}

func (s *recordsSuite) TestLongLogIsCountedUpToTheCapAndTrimmedWhole() {
	const cutoff = -24 * time.Hour
	s.ok(s.Tx.InTx(s.ctx(), func(ctx context.Context) error {
		for range paging.MaxCount {
			if err := s.Activity.Create(ctx, activity.Entry{ID: ident.New(), TenantID: s.home, Time: at(cutoff - time.Millisecond)}); err != nil {
				return err
			}
		}
		return nil
	}))
	all := s.entryList(s.home, activity.Filter{})
	assertCapped := func(capped bool) {
		page := got(all(paging.Request{Size: 1, Count: true})).must(s.T())
		s.Equal(paging.MaxCount, page.Total)
		s.Equal(capped, page.Capped)
	}
	assertCapped(false)
	kept := s.log(newEntry(s.home, "ada", "bob", cutoff))
	assertCapped(true)

	s.ok(s.Activity.DeleteBefore(s.ctx(), at(cutoff)))
	all.holds(s.T(), kept)
}
