package console

import (
	"cmp"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/own"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const keysPath = "/gui/api-keys"

func (c *console) keyRoutes(routes *ui.Routes) {
	resource[apikey.Key]{
		path: keysPath, noun: "API key", event: "apiKey", manage: authz.ManageAccounts, intro: "A key lets a program act as its user.",
		table: c.keyTable(), get: c.getKey, name: func(k apikey.Key) string { return k.Name }, fields: keyFields, create: c.createKey, update: c.updateKey,
		deleteVerb: "Revoke", deleted: "revoked",
		deleteWarning: func(*ui.Request, apikey.Key) (string, error) {
			return "Programs that use it are refused at once. This cannot be undone; suspending can.", nil
		},
		remove: func(r *ui.Request, k apikey.Key) error {
			return c.APIKeys.Delete(r.Ctx, r.Actor, r.TenantID, k.AccountID, k.ID)
		},
	}.mount(routes)
	routes.Act("POST /gui/api-keys/{id}/suspend", authz.ManageAccounts, func(r *ui.Request) (ui.Outcome, error) {
		k, err := c.getKey(r)
		if err == nil {
			err = c.APIKeys.Suspend(r.Ctx, r.Actor, r.TenantID, k.AccountID, k.ID)
		}
		return ui.Outcome{Message: "API key suspended.", Event: "apiKeyUpdated"}, err
	})
	routes.Dialog("/gui/api-keys/{id}/enable", authz.ManageAccounts, func(r *ui.Request) (ui.Form, error) {
		k, err := c.getKey(r)
		return ui.Form{Title: "Enable " + k.Name + "?", Intro: "Whoever has this key can use it again.", Submit: "Enable", Fields: own.Confirmation(r, k.AccountID)}, err
	}, func(r *ui.Request) (ui.Outcome, error) {
		k, err := c.getKey(r)
		if err == nil {
			err = c.APIKeys.Enable(r.Ctx, r.Actor, r.TenantID, k.AccountID, k.ID, r.Value("currentPassword"))
		}
		return ui.Outcome{Message: "API key enabled.", Event: "apiKeyUpdated"}, err
	})
}

// ofAccount keeps a list to the account that its address names.
func ofAccount(*ui.Request) ([]ui.Field, error) {
	return []ui.Field{narrowed("account", "Only one user's")}, nil
}

// narrowed is a filter that a link sets. It shows only then, as a choice that can be undone.
func narrowed(name, label string) ui.Field { return ui.Field{Name: name, Label: label, Type: "hidden"} }

func (c *console) keyTable() table[apikey.Key] {
	const none = "No API keys yet."
	return table[apikey.Key]{
		columns: []string{"Key", "User", "Status", "Last used", "Expires"}, search: "Search by name or prefix",
		empty: none, filters: ofAccount,
		adjust: func(r *ui.Request, list *ui.List) {
			if list.Empty == none && r.Can(authz.ManageAccounts) {
				list.Empty += " Make one with “New API key”."
			}
		},
		list: func(r *ui.Request, page paging.Request) (paging.Page[apikey.Key], error) {
			return c.APIKeys.List(r.Ctx, r.Actor, r.TenantID, apikey.Filter{AccountID: r.Value("account"), Query: r.Value("q")}, page)
		},
		row: c.keyRow,
	}
}

func (c *console) keyRow(r *ui.Request, k apikey.Key) (ui.Row, error) {
	owner, ownerCell, ownerErr := c.owner(r, k.AccountID)
	suspended, tenantErr := c.isSuspended(r, r.TenantID)
	status, toggle := own.KeyStatus(r, k), ui.Posts("Suspend", r.URL(ui.Path(keysPath, k.ID, "suspend")))
	switch {
	case !k.Enabled:
		toggle = button(r, "Enable", keysPath, k.ID, "enable")
	case k.ExpiredAt(r.Site.Now()):
	case owner.Admit() != nil:
		status = ui.Status("User "+strings.ToLower(statusBadge(owner.Status()).Text), "warning")
	case suspended:
		status = ui.Status(suspendedLabel, "warning")
	}
	actions, err := c.ifManaging(r, k.AccountID, button(r, "Edit", keysPath, k.ID, "edit"), toggle, button(r, "Revoke", keysPath, k.ID, "delete"))
	return ui.Row{
		Cells: []ui.Cell{own.KeyCell(k), ownerCell, status, ui.When(k.LastUsed, "Never"), ui.When(k.Expires, "Never")}, Actions: actions,
	}, cmp.Or(ownerErr, tenantErr, err)
}

func (c *console) getKey(r *ui.Request) (apikey.Key, error) {
	return c.APIKeys.Find(r.Ctx, r.Actor, r.TenantID, r.Param("id"))
}

func keyFields(r *ui.Request, k *apikey.Key) ([]ui.Field, error) {
	if k != nil {
		return append(own.KeyFields(*k), own.Confirmation(r, k.AccountID)...), nil
	}
	fields := append([]ui.Field{accountField(r)}, own.KeyFields(apikey.Key{})...)
	if r.TenantID == r.Actor.TenantID && text.FoldAddress(r.Value("user")) == text.FoldAddress(r.Actor.Email) {
		fields = append(fields, own.Confirmation(r, r.Actor.AccountID)...)
	}
	return fields, nil
}

func (c *console) createKey(r *ui.Request) (ui.Outcome, error) {
	owner, err := c.pickedUser(r)
	if err != nil {
		return ui.Outcome{}, err
	}
	draft, err := own.KeyDraft(r)
	if err != nil {
		return ui.Outcome{}, err
	}
	_, secret, err := c.APIKeys.Create(r.Ctx, r.Actor, r.TenantID, owner.ID, draft)
	return own.ShowKey(secret), err
}

func (c *console) updateKey(r *ui.Request, k apikey.Key) error {
	draft, err := own.KeyDraft(r)
	if err != nil {
		return err
	}
	change := apikey.Patch{Name: r.Sent("name"), CurrentPassword: draft.CurrentPassword}
	if r.Sent("expires") != nil && r.Value("expires") != r.Date(k.Expires) {
		change.Expires = &draft.Expires
	}
	return c.APIKeys.Update(r.Ctx, r.Actor, r.TenantID, k.AccountID, k.ID, change)
}
