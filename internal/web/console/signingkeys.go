package console

import (
	"net/http"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/token"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const signingKeysPath = "/gui/signing-keys"

func (c *console) signingKeyRoutes(routes *ui.Routes) {
	resource[token.Key]{
		path: signingKeysPath, intro: "The keys that sign every tenant's tokens.",
		actions: func(r *ui.Request) []ui.Action {
			return []ui.Action{{Label: "Rotate", Icon: "arrow-repeat", Method: http.MethodGet, URL: r.URL(signingKeysPath + "/rotate"), Primary: true}}
		},
		table: table[token.Key]{
			columns: []string{"Key id", "Status", "Created"}, row: signingKeyRow,
			list: func(r *ui.Request, _ paging.Request) (paging.Page[token.Key], error) {
				r.Frame.Scope = allTenants
				return singlePage(c.Tokens.Keys(r.Ctx, r.Actor))
			},
		},
	}.mount(routes)
	routes.Dialog(signingKeysPath+"/rotate", authz.SystemAdmin, func(*ui.Request) (ui.Form, error) {
		return ui.Form{
			Title: "Rotate the signing key?", Submit: "Rotate",
			Intro: "A new key signs from now on. The old one stays published until its tokens expire, so nobody is signed out. This cannot be undone.",
		}, nil
	}, func(r *ui.Request) (ui.Outcome, error) {
		_, err := c.Tokens.Rotate(r.Ctx, r.Actor)
		return ui.Outcome{Message: "Signing key rotated.", Event: "signingKeyRotated"}, err
	})
}

func signingKeyRow(r *ui.Request, key token.Key) (ui.Row, error) {
	status := ui.Status("Retired", "secondary")
	if key.Signs {
		status = ui.Status("Signing", "success")
	} else if key.Published {
		status = ui.Status("Published", "info")
		status.Sub = "Until " + r.Exact(key.NeededUntil)
	}
	return ui.Row{Cells: []ui.Cell{{Text: key.ID, Code: true}, status, {Time: &key.Created}}}, nil
}
