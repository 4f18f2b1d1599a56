package console

import (
	"strings"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

// need is a power that a console route asks of its caller.
type need int

const (
	membership need = iota
	accountsRead
	accountsManage
	rbacRead
	rbacManage
	tenantAdmin
	systemAdmin
)

// consoleRoute is a request that succeeds, unless it names another status. Its {placeholders} stand
// for things that a scene makes.
type consoleRoute struct {
	pattern string // a method, a path and perhaps a query
	form    Form
	event   string // a name that HX-Trigger must hold
	status  int
	needs   []need
}

const (
	endOwnSession   = "POST /gui/my-account/sessions/{session}/end"
	signEveryoneOut = "/gui/sessions/revoke-all"
	ownImport       = "/gui/users/import/{import}"
	ownPasskey      = "/gui/my-account/passkeys/{passkey}"
)

// openConsoleRoutes need no session, and have tests of their own.
var openConsoleRoutes = []string{
	"GET /gui", "GET /gui/login", "POST /gui/login", "GET /gui/setup", "POST /gui/setup",
	"GET /gui/2fa-verify", "POST /gui/2fa-verify", "GET /gui/2fa-enrol", "POST /gui/2fa-enrol",
	"GET /gui/magic-link-login", "POST /gui/magic-link-login", "GET /gui/magic-link-login/verify", "POST /gui/magic-link-login/verify",
	"GET /gui/new-password", "POST /gui/new-password", "GET /gui/forgot", "POST /gui/forgot", "GET /gui/continue", "POST /gui/continue",
	"POST /gui/passkey-login/begin", "POST /gui/passkey-login/finish",
}

// consoleRoutes lists all the others. A new one needs a row, which puts it through the tests of
// callers, tenants and CSRF.
var consoleRoutes = func() (all []consoleRoute) {
	var needs []need
	needing := func(n ...need) { needs = n }
	shows := func(base string, paths ...string) {
		for _, path := range paths {
			all = append(all, consoleRoute{pattern: "GET " + base + path, status: 200, needs: needs})
		}
	}
	lists := func(base string, more ...string) { shows(base, append(more, "", "/list", "/form-cancel")...) }
	answers := func(status int, pattern, event string, form Form) {
		all = append(all, consoleRoute{pattern, form, event, status, needs})
	}
	changes := func(pattern, event string, form Form) { answers(200, pattern, event, form) }
	dialog := func(path, event string, form Form) {
		shows(path, "")
		changes("POST "+path, event, form)
	}
	deletes := func(path, query, event string) {
		shows(path, "/delete"+query)
		changes("DELETE "+path+query, event, nil)
	}
	named := Form{"name": "{new}", "description": "d"}

	needing(systemAdmin)
	shows("/gui/switch", "")
	shows("/gui/users/find", "", "/list")
	dialog("/gui/logs/verify", "", nil)
	lists("/gui/tenants", "/new", "/{tenant}/edit")
	changes("POST /gui/tenants", "tenantCreated", named)
	changes("PUT /gui/tenants/{tenant}", "tenantUpdated", named)
	dialog("/gui/tenants/{spareTenant}/suspend", "tenantUpdated", nil)
	dialog("/gui/tenants/{spareTenant}/resume", "tenantUpdated", nil)
	deletes("/gui/tenants/{spareTenant}", "", "tenantDeleted")
	shows("/gui/settings/{setting}/edit", "")
	changes("PUT /gui/settings/{setting}", "settingUpdated", Form{"value": "365"})
	deletes("/gui/settings/{setting}", "", "settingDeleted")
	lists("/gui/signing-keys")
	dialog("/gui/signing-keys/rotate", "signingKeyRotated", nil)

	needing(tenantAdmin)
	lists("/gui/settings")
	dialog(signEveryoneOut, "sessionListRefresh", nil)
	lists("/gui/logs", "/export", "/{entry}")
	dialog("/gui/logs/{undoable}/undo", "activityUndone", nil)

	const servers, templates, types = "/gui/email-servers", "/gui/email-templates", "/gui/email-types"
	lists(servers, "/new", "/{mailServer}/edit", "/outbox", "/outbox/list")
	changes("POST "+servers, "emailServerCreated", Form{"host": "127.0.0.1", "port": "{relayPort}", "tls": "none", "fromAddress": harness.Sender})
	changes("PUT "+servers+"/{mailServer}", "emailServerUpdated", named)
	dialog(servers+"/test", "emailServerTested", Form{"to": "{new}@example.com"})
	dialog(servers+"/{mailServer}/test", "emailServerTested", Form{"to": "{new}@example.com"})
	deletes(servers+"/{mailServer}", "", "emailServerDeleted")
	answers(409, "POST "+servers+"/outbox/{sentMail}/retry", "", nil)
	lists(templates, "/{mailType}/edit")
	content := Form{"subject": "s", "template": "t"}
	changes("PUT "+templates+"/{mailType}", "emailTemplateUpdated", content)
	changes("POST "+templates+"/{mailType}/preview", "", content)
	deletes(templates+"/{mailType}", "", "emailTemplateDeleted")
	lists(types, "/new", "/{mailType}/edit")
	changes("POST "+types, "emailTypeCreated", Form{"name": "{newType}"})
	changes("PUT "+types+"/{mailType}", "emailTypeUpdated", named)
	deletes(types+"/{mailType}", "", "emailTypeDeleted")

	const app, oauth = "/gui/applications/{application}", "/gui/oauth/{oauthConfig}"
	lists("/gui/applications", "/new", "/{application}", "/{application}/edit")
	changes("POST /gui/applications", "applicationCreated", named)
	changes("PUT "+app, "applicationUpdated", named)
	dialog(app+"/secret", "applicationUpdated", nil)
	deletes(app, "", "applicationDeleted")
	lists("/gui/oauth", "/new", "/{oauthConfig}/edit")
	changes("POST /gui/oauth", "oauthConfigCreated", Form{"provider": "{new}", "issuer": harness.IdleIssuer, "clientId": "c", "clientSecret": "s"})
	changes("PUT "+oauth, "oauthConfigUpdated", named)
	changes("POST "+oauth+"/disable", "oauthConfigUpdated", nil)
	changes("POST "+oauth+"/enable", "oauthConfigUpdated", nil)
	deletes(oauth, "", "oauthConfigDeleted")

	needing(accountsRead)
	lists("/gui/users", "/search", "/{account}", "/export", "/export/download")
	lists("/gui/api-keys")
	lists("/gui/sessions", "/{session}")

	needing(accountsManage)
	const user = "/gui/users/{account}"
	shows("/gui/users", "/new", "/{account}/edit", "/{account}/providers/{provider}/unlink")
	changes("POST /gui/users", "userCreated", Form{"email": "{new}@example.com"})
	dialog("/gui/users/invite", "userInvited", Form{"email": "{new}@example.com"})
	changes("PUT "+user, "userUpdated", named)
	deletes(user, "", "userDeleted")
	dialog(user+"/email", "userUpdated", Form{"email": "{new}@example.org"})
	dialog(user+"/password", "userUpdated", Form{"password": newPassword})
	for _, action := range []string{"enable", "disable", "unlock", "restore", "deactivate"} {
		dialog(user+"/"+action, "userUpdated", nil)
	}
	dialog("/gui/users/bulk?action=disable&id={account}", "userUpdated", nil)
	dialog(user+"/revoke-sessions", "sessionListRefresh", nil)
	dialog(user+"/reset-factors", "userUpdated", nil)
	dialog("/gui/users/{passkeyOwner}/passkeys/{passkey}/delete", "passkeyDeleted", nil)
	// An admin cannot link a provider, so the best answer here is "not linked".
	answers(400, "POST "+user+"/providers/{provider}/unlink", "", nil)
	shows("/gui/imports", "")
	shows("/gui/users/import", "", "/{import}", "/{import}/failures")
	// These forms carry no file, so the best answer here is "it is empty".
	answers(400, "POST /gui/users/import", "", nil)
	changes("POST "+ownImport+"/run", "", nil)
	changes("POST "+ownImport+"/discard", "", nil)
	shows("/gui/api-keys", "/new", "/{key}/edit")
	changes("POST /gui/api-keys", "apiKeyCreated", Form{"user": "{accountEmail}", "name": "{new}"})
	changes("PUT /gui/api-keys/{key}", "apiKeyUpdated", named)
	changes("POST /gui/api-keys/{key}/suspend", "apiKeyUpdated", nil)
	dialog("/gui/api-keys/{key}/enable", "apiKeyUpdated", nil)
	deletes("/gui/api-keys/{key}", "", "apiKeyDeleted")
	deletes("/gui/sessions/{session}", "", "sessionListRefresh")

	needing(rbacRead)
	lists("/gui/roles")
	lists("/gui/permissions")
	lists("/gui/user-roles")

	needing(rbacManage)
	shows("/gui/roles", "/new", "/{role}/edit")
	changes("POST /gui/roles", "roleCreated", named)
	changes("PUT /gui/roles/{role}", "roleUpdated", named)
	dialog("/gui/roles/{role}/permissions", "permissionsSaved", Form{"permissions": "{permission}"})
	deletes("/gui/roles/{role}", "", "roleDeleted")
	shows("/gui/permissions/new", "")
	changes("POST /gui/permissions", "permissionCreated", Form{"name": "{new}", "action": "read"})
	deletes("/gui/permissions/{permission}", "", "permissionDeleted")

	needing(accountsRead, rbacRead)
	shows("/gui/permissions/{permission}/holders", "", "/list")

	needing(rbacManage)
	shows("/gui/user-roles/new", "")
	changes("POST /gui/user-roles", "userRoleCreated", Form{"user": "{accountEmail}", "role": "{role}"})
	deletes("/gui/user-roles/{account}", "?role={role}", "userRoleDeleted")

	needing(membership)
	shows("/gui/", "", "my-account")
	changes(endOwnSession, "sessionListRefresh", nil)
	dialog("/gui/my-account/sessions/end-others", "sessionListRefresh", nil)
	dialog("/gui/my-account/profile", "refresh", named)
	dialog("/gui/my-account/email", "refresh", Form{"email": "{new}@example.net"})
	changes("POST /gui/my-account/email/cancel", "refresh", nil)
	dialog("/gui/my-account/password", "refresh", Form{"password": newPassword})
	for _, path := range []string{"totp", "totp/remove", "mailed-codes/on", "recovery-codes", "mailed-codes/off", "magic-link/on", "magic-link/off"} {
		dialog("/gui/my-account/"+path, "", nil)
	}
	dialog("/gui/my-account/passkeys/new", "", named)
	// These two end a set-up, so the best answer here is "start again".
	answers(400, "POST /gui/my-account/totp/confirm", "", nil)
	answers(400, "POST /gui/my-account/passkeys", "", nil)
	dialog(ownPasskey+"/rename", "refresh", named)
	dialog("/gui/my-account/passkey-step/on", "", nil)
	dialog("/gui/my-account/passkey-step/off", "", nil)
	dialog(ownPasskey+"/delete", "passkeyDeleted", nil)
	changes("POST /gui/logout", "", nil) // last, as it ends the callers' sessions
	return all
}()

// send makes the route's request as htmx would, with the scene's things and any further fields.
func (r consoleRoute) send(v harness.Visitor, sc harness.Scene, more Form) *harness.Reply {
	method, path, _ := strings.Cut(r.pattern, " ")
	form := Form{}
	for _, fields := range []Form{r.form, more} {
		for name, value := range fields {
			form[name] = sc.Fill(value)
		}
	}
	return v.HTMX().Do(method, sc.Fill(path), form)
}

func (r consoleRoute) reads() bool { return strings.HasPrefix(r.pattern, "GET ") }

func (r consoleRoute) leavesPage() bool {
	return r.pattern == "POST /gui/logout" || strings.HasPrefix(r.pattern, "POST "+ownImport)
}
