package storetest

import (
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func (s *directorySuite) TestKeyReadsBackAsLastStoredUntilDeleted() {
	key := newKey(s.addAccount(s.home, "ada@example.com"), "deploy")
	key.Expires = new(at(time.Hour))
	s.ok(s.APIKeys.Create(s.ctx(), key))
	s.Equal(key, got(s.APIKeys.Read(s.ctx(), s.home, key.ID)).must(s.T()))

	want := key
	want.Name, want.Enabled, want.Expires, want.LastUsed, want.Modified = "Backup", false, nil, new(at(time.Minute)), at(time.Hour)
	offered := want
	offered.Hash, offered.AccountID = "another hash", s.addAccount(s.home, "eve@example.com").ID
	s.ok(got(s.APIKeys.Update(s.ctx(), s.home, key.ID, to(offered))).err)
	s.Require().ErrorIs(got(s.APIKeys.Update(s.ctx(), s.home, key.ID, refusing(key))).err, errRefused)
	s.Equal(want, got(s.APIKeys.ReadByPrefix(s.ctx(), key.Prefix)).must(s.T()))
	s.keyList(s.home, apikey.Filter{Query: "backup"}).holds(s.T(), want)

	s.ok(s.APIKeys.Delete(s.ctx(), s.home, key.ID))
	s.fails(fault.NotFound, got(s.APIKeys.ReadByPrefix(s.ctx(), key.Prefix)).err, s.APIKeys.Delete(s.ctx(), s.home, key.ID))
}

func (s *directorySuite) TestKeyNameIsUniquePerAccountAndPrefixEverywhere() {
	ada := s.addAccount(s.home, "ada@example.com")
	deploy, renamed := s.addKey(ada, "deploy"), s.addKey(ada, "backup")
	renamed.Name = deploy.Name
	twin := newKey(s.addAccount(s.other, "bob@example.com"), "twin")
	twin.Prefix = deploy.Prefix

	sameName, samePrefix := s.APIKeys.Create(s.ctx(), newKey(ada, "deploy")), s.APIKeys.Create(s.ctx(), twin)
	s.fails(fault.Conflict, sameName, samePrefix, got(s.APIKeys.Update(s.ctx(), s.home, renamed.ID, to(renamed))).err)
	s.True(fault.HasCode(samePrefix, apikey.CodePrefixTaken))
	s.False(fault.HasCode(sameName, apikey.CodePrefixTaken))
}

func (s *directorySuite) TestKeysAreListedOldestFirst() {
	ada, bob := s.addAccount(s.home, "ada@example.com"), s.addAccount(s.home, "bob@example.com")
	first, second, third := s.addKey(ada, "deploy"), s.addKey(bob, "deploy"), s.addKey(ada, "backup")
	s.keyList(s.home, apikey.Filter{}).holds(s.T(), first, second, third)
	s.keyList(s.home, apikey.Filter{AccountID: ada.ID}).holds(s.T(), first, third)
	s.keyList(s.home, apikey.Filter{AccountID: ada.ID, Query: "deploy"}).holds(s.T(), first)
	s.keyList(s.home, apikey.Filter{Query: second.Prefix}).holds(s.T(), second)
}
