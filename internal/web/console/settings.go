package console

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/authz"
	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/text"
	"github.com/gatehouse-id/gatehouse/internal/web/ui"
)

const settingsPath = "/gui/settings"

func (c *console) settingRoutes(routes *ui.Routes) {
	resource[settings.Setting]{
		path: settingsPath, noun: "setting", event: "setting", manage: authz.TenantAdmin,
		intro: "Changes are in force at once. " +
			"The installation's value of a setting from the environment can be changed only there, but a tenant may override the settings that say so.",
		actions: func(r *ui.Request) []ui.Action {
			if !r.Pinned {
				return nil
			}
			return []ui.Action{{Label: "The installation's settings", URL: settingsPath}}
		},
		table: table[settings.Setting]{
			columns: []string{"Setting", "Value", "Source", "Tenants"}, row: c.settingRow, empty: "This tenant has no settings of its own.",
			list: func(r *ui.Request, _ paging.Request) (paging.Page[settings.Setting], error) {
				return singlePage(c.Settings.List(r.Ctx, r.Actor, scope(r)))
			},
		},
		get: func(r *ui.Request) (settings.Setting, error) {
			return c.Settings.Get(r.Ctx, r.Actor, scope(r), r.Param("id"))
		},
		name: func(s settings.Setting) string { return s.Name }, fields: settingFields, adjustForm: c.warnOfMailSetting,
		update: func(r *ui.Request, s settings.Setting) error {
			value := strings.Join(r.Values("value"), ",")
			if s.Type == settings.Boolean && value == "" {
				value = strconv.FormatBool(false) // a switch that is off sends nothing
			}
			return c.Settings.Set(r.Ctx, r.Actor, scope(r), s.Name, value)
		},
		deleteVerb: "Reset", deleted: "reset",
		deleteWarning: func(_ *ui.Request, s settings.Setting) (string, error) {
			if s.Source == settings.FromTenant {
				return "The installation's value applies again.", nil
			}
			return "It goes back to its default, “" + s.Default + "”.", nil
		},
		remove: func(r *ui.Request, s settings.Setting) error {
			return c.Settings.Reset(r.Ctx, r.Actor, scope(r), s.Name)
		},
	}.mount(routes)
}

func (c *console) settingRow(r *ui.Request, s settings.Setting) (ui.Row, error) {
	value := ui.OrNone(s.Value)
	value.Code = true
	source, stored := ui.Status(ui.Capital(string(s.Source)), "secondary"), settings.FromTenant
	if scope(r) == "" {
		stored = settings.FromDatabase
	}
	row := ui.Row{Actions: []ui.Action{button(r, "Edit", settingsPath, s.Name, "edit")}}
	switch {
	case s.Source == stored:
		source.Badges[0].Tone, row.Actions = "info", append(row.Actions, button(r, "Reset", settingsPath, s.Name, "delete"))
	case s.Source == settings.FromEnvironment && scope(r) == "":
		source, row.Actions = ui.Status("Environment, locked", "warning"), nil
		if source.Sub = s.Name; s.PerTenant {
			source.Badges[0].Text = "Environment"
		}
	}
	tenants, err := c.overridesCell(r, s)
	row.Cells = []ui.Cell{{Text: s.Title, Sub: s.Description}, value, source, tenants}
	return row, err
}

// shownOverrides is how many of the tenants that override a setting its row names.
const shownOverrides = 10

// overridesCell says whether a tenant may override a setting and, for the installation, which tenants do.
func (c *console) overridesCell(r *ui.Request, s settings.Setting) (ui.Cell, error) {
	if !s.PerTenant {
		return ui.Cell{Sub: "The same for all"}, nil
	}
	cell := ui.Cell{Sub: "A tenant may override it"}
	if s.Floor != "" {
		cell.Sub = "A tenant may make it stricter than “" + s.Floor + "”, but not weaker"
	}
	if scope(r) != "" {
		return cell, nil
	}
	overrides, more, err := c.Settings.Overrides(r.Ctx, r.Actor, s)
	if err != nil {
		return cell, err
	}
	for _, override := range overrides[:min(len(overrides), shownOverrides)] {
		t, err := c.Tenants.Public(r.Ctx, override.TenantID)
		if fault.Is(err, fault.NotFound) {
			continue
		}
		if err != nil {
			return cell, err
		}
		cell.Chips = append(cell.Chips, ui.Chip{Text: t.Name, Note: text.Clip(override.Value, 30), Link: ui.Address(settingsPath, "tenant", t.ID)})
	}
	if others := len(overrides) - shownOverrides; more {
		cell.Sub += ". More than " + ui.Number(others) + " others do"
	} else if others > 0 {
		cell.Sub += ". " + ui.Number(others) + " more do"
	}
	return cell, nil
}

func settingFields(_ *ui.Request, s *settings.Setting) ([]ui.Field, error) {
	field := ui.Field{Name: "value", Label: s.Title, Value: s.Value, Help: s.Description}
	switch {
	case s.Type == settings.Boolean:
		field.Type = "checkbox"
	case s.Type == settings.Integer:
		field.Type = "number"
	case s.Type == settings.List && len(s.Choices) > 0:
		field.Type, field.Options = "checkboxes", ui.Choices(s.Choices...)
		for i, option := range field.Options {
			field.Options[i].Checked = slices.Contains(strings.Split(s.Value, ","), option.Value)
		}
	case len(s.Choices) > 0:
		field.Type, field.Options = "select", ui.Choices(permittedChoices(*s)...)
	}
	return []ui.Field{field}, nil
}

func permittedChoices(s settings.Setting) []string {
	return slices.DeleteFunc(slices.Clone(s.Choices), func(choice string) bool { return !s.Permits(choice) })
}
