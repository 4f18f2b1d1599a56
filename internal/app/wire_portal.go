package app

import (
	"github.com/gatehouse-id/gatehouse/internal/core/application"
	"github.com/gatehouse-id/gatehouse/internal/core/forward"
	"github.com/gatehouse-id/gatehouse/internal/core/onetime"
	"github.com/gatehouse-id/gatehouse/internal/core/openid"
	"github.com/gatehouse-id/gatehouse/internal/core/social"
	"github.com/gatehouse-id/gatehouse/internal/kit/outbound"
	"github.com/gatehouse-id/gatehouse/internal/kit/secret"
	"github.com/gatehouse-id/gatehouse/internal/kit/throttle"
)

// wirePortal builds the services that reach beyond Gatehouse's own pages.
func (a *App) wirePortal(box *secret.Box, oneTimeTokens *onetime.Service, requests *throttle.Throttle) {
	records := a.Records
	a.Applications = application.NewService(application.Deps{
		Applications: records.Applications, Roles: a.Directory.Roles, Sessions: a.Sessions, Activity: a.Activity, Tx: records.Tx, Now: a.now,
	})
	a.Social = social.NewService(social.Deps{
		Configs: records.OAuthConfigs, Applications: records.Applications, Directory: a.Directory.Accounts, Accounts: a.Accounts,
		SelfService: a.SelfService, SignIn: a.SignIn, Authn: a.Authn, Notices: a.Notices, OneTimeTokens: oneTimeTokens, Throttle: requests, Activity: a.Activity,
		Box: box, Tx: records.Tx, Now: a.now, PublicURL: a.cfg.PublicURL, Guarded: outbound.Dialer(a.cfg.OutboundAllowed), Unguarded: outbound.Unguarded,
	})
	a.OpenID = openid.NewService(openid.Deps{
		Applications: records.Applications, Accounts: a.Directory.Accounts, Authn: a.Authn, Sessions: a.Sessions, Tokens: a.Tokens, OneTimeTokens: oneTimeTokens,
		Settings: a.Settings.Current, Box: box, Tx: records.Tx, Now: a.now, PublicURL: a.cfg.PublicURL,
	})
	a.Forward = forward.NewService(forward.Deps{
		Applications: records.Applications, Authn: a.Authn, Guard: a.guard, OneTimeTokens: oneTimeTokens,
	})
}
