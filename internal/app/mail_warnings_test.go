package app_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

func TestMailServersPasswordIsAskedForWhereItCannotBeKept(t *testing.T) {
	in := install(t)
	for name, c := range map[string]struct {
		patch         mail.ServerPatch
		asks, retains bool
	}{
		"host":              {patch: mail.ServerPatch{Host: new("localhost")}, asks: true, retains: true},
		"user name":         {patch: mail.ServerPatch{Username: new("bob")}, asks: true, retains: true},
		"no encryption":     {patch: mail.ServerPatch{TLS: new("none")}, asks: true, retains: true},
		"other encryption":  {patch: mail.ServerPatch{TLS: new("tls")}, retains: true},
		"host and password": {patch: mail.ServerPatch{Host: new("localhost"), Password: new("another")}, retains: true},
		"no user name":      {patch: mail.ServerPatch{Host: new("localhost"), Username: new("")}},
	} {
		before, err := in.Mail.CreateServer(in.ctx, operator, home, mail.ServerDraft{Host: "127.0.0.1", Username: "ada", Password: phrase, FromAddress: adaEmail})
		in.ok(err)
		c.patch.KeepPassword = true
		_, failure := in.Mail.UpdateServer(in.ctx, operator, home, before.ID, c.patch)
		after, err := in.Mail.Server(in.ctx, operator, home, before.ID)
		in.ok(err)
		assert.Equal(t, c.retains, after.HasPassword, name)
		if !c.asks {
			require.NoError(t, failure, name)
			continue
		}
		require.Error(t, failure, name)
		assert.Equal(t, "password", fault.From(failure).Field, name)
		assert.Equal(t, []string{"127.0.0.1", "ada", "starttls"}, []string{after.Host, after.Username, after.TLS}, name)
	}
}

func TestMailWrittenToAFileIsNotCalledDelivered(t *testing.T) {
	in := install(t)
	ada, _ := in.signIn()
	idle, err := in.Mail.CreateServer(in.ctx, operator, home, mail.ServerDraft{Host: "127.0.0.1", FromAddress: adaEmail, Active: new(false)})
	in.ok(err)
	require.False(t, idle.Active)

	result, err := in.Mail.TestServer(in.ctx, operator, home, "", adaEmail)
	in.ok(err)
	assert.False(t, result.Accepted)
	in.ok(in.Mail.Queue(in.ctx, forgotMail(home)))
	assert.True(t, in.sendDue().WrittenToFile())

	for _, active := range []bool{false, true} {
		in.ok(errOf(in.Mail.UpdateServer(in.ctx, operator, home, idle.ID, mail.ServerPatch{Active: &active})))
		has, err := in.Mail.HasServer(in.ctx, ada, home)
		in.ok(err)
		assert.Equal(t, active, has)
	}
	for _, other := range []string{"", authz.SystemTenant} {
		in.fails(fault.Forbidden, errOf(in.Mail.HasServer(in.ctx, ada, other)))
	}
}

func TestMailIsAFailureFromItsFirstFailedAttemptOn(t *testing.T) {
	in := install(t)
	failures := func() []mail.Entry {
		page, err := in.Mail.Outbox(in.ctx, operator, home, mail.Undelivered, wholeList())
		in.ok(err)
		return page.Items
	}
	in.mailServer(operator, hangUp)
	in.ok(in.Mail.Queue(in.ctx, forgotMail(home)))
	assert.Empty(t, failures())

	tried := in.sendDue()
	assert.True(t, tried.Retrying())
	assert.Equal(t, []mail.Entry{tried}, failures())

	in.clock.Advance(2 * time.Hour)
	in.ok(in.Mail.Trim(in.ctx))
	tried.Status = mail.Expired
	assert.Equal(t, []mail.Entry{tried}, failures())
}
