package own

import (
	"github.com/gatehouse-id/gatehouse/internal/core/apikey"
	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

// KeyFields edits an API key.
func KeyFields(k apikey.Key) []ui.Field {
	return []ui.Field{
		{Name: "name", Label: "Name", Value: k.Name, Required: true, Help: "What will use it, such as “nightly report”."},
		{Name: "expires", Label: "Expires", Type: "date", Time: k.Expires, Help: "Optional. It works until the end of that day."},
	}
}

// KeyDraft reads KeyFields.
func KeyDraft(r *ui.Request) (apikey.Draft, error) {
	expires, err := r.EndOfDay("expires")
	return apikey.Draft{Name: r.Value("name"), Expires: expires, CurrentPassword: r.Value("currentPassword")}, err
}

// ShowKey is the outcome that shows a new key's secret.
func ShowKey(secret string) ui.Outcome {
	return ui.Outcome{Next: &ui.Form{
		Title: "Your new API key", Once: true, Note: "Copy it now. It is never shown again.",
		Facts: []ui.Fact{{Label: "Key", Cell: ui.Cell{Text: secret, Code: true, Copy: true}}},
	}}
}

// KeyStatus says whether a key works.
func KeyStatus(r *ui.Request, k apikey.Key) ui.Cell {
	switch {
	case k.ExpiredAt(r.Site.Now()):
		return ui.Status("Expired", "secondary")
	case !k.Enabled:
		return ui.Status("Suspended", "warning")
	}
	return ui.Status("Active", "success")
}

// KeyCell names a key, and says what limits it.
func KeyCell(k apikey.Key) ui.Cell {
	cell := ui.Cell{Text: k.Name, Sub: k.Prefix + "…"}
	if k.Origin.ByAnother() {
		cell.Sub += " · made by an admin"
		if !k.Origin.MakerPower.Covers(authz.TenantAdmin) {
			cell.Sub += ", with at most the power of " + k.Origin.MakerPower.String()
		}
	}
	if k.Origin.ApplicationID != "" {
		cell.Sub += " · for one application only"
	}
	return cell
}
