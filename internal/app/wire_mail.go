package app

import (
	"cmp"
	"errors"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/outbound"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
)

func (a *App) wireMail(box *secret.Box) {
	var domain string
	if public, err := url.Parse(a.cfg.PublicURL); err == nil {
		domain = public.Hostname()
	}
	a.Mail = mail.NewService(mail.Deps{
		Servers: a.Records.MailServers, Templates: a.Directory.MailTemplates, Types: a.Records.MailTypes, Outbox: a.Records.Outbox,
		Tenants: a.Directory.Tenants, Activity: a.Activity, Box: box, Tx: a.Records.Tx, Now: a.now, Log: a.log,
		Environment: a.cfg.Mail, Dir: filepath.Join(a.cfg.DataDir, "outbox"), Domain: domain,
		Guarded: outbound.Dialer(a.cfg.OutboundAllowed), Unguarded: outbound.Unguarded, Limit: a.limitMail,
	})
}

// readMail reads the server of last resort.
func readMail(lookup func(name string) string) (mail.Environment, error) {
	get := func(name string) string { return strings.TrimSpace(lookup(name)) }
	env := mail.Environment{FromAddress: get("EMAIL_FROM_ADDRESS"), Endpoint: mail.Endpoint{
		Host: strings.Trim(get("EMAIL_SMTP_HOST"), "[]"), TLS: cmp.Or(strings.ToLower(get("EMAIL_SMTP_TLS")), "starttls"),
		Username: get("EMAIL_SMTP_USER"), Password: lookup("EMAIL_SMTP_PASS"),
	}}
	usual := mail.UsualPort(env.TLS)
	if usual == 0 {
		return env, fault.Field("EMAIL_SMTP_TLS", "must be starttls, tls or none")
	}
	var portErr, hostErr, fromErr, userErr error
	env.Port, portErr = parsePort("EMAIL_SMTP_PORT", cmp.Or(get("EMAIL_SMTP_PORT"), strconv.Itoa(usual)))
	if env.Host != "" {
		hostErr = checkHost("EMAIL_SMTP_HOST", env.Host)
	}
	if env.FromAddress != "" {
		fromErr = text.Email("EMAIL_FROM_ADDRESS", &env.FromAddress)
	} else if env.Host != "" {
		fromErr = fault.Field("EMAIL_FROM_ADDRESS", "is required with EMAIL_SMTP_HOST")
	}
	if env.Password != "" && env.Username == "" {
		userErr = fault.Field("EMAIL_SMTP_USER", "is required with EMAIL_SMTP_PASS")
	}
	return env, errors.Join(portErr, hostErr, fromErr, userErr)
}
