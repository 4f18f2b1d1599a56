package api

import (
	"encoding/json"
	"strings"

	"github.com/gatehouse-id/gatehouse/internal/core/settings"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
)

type settingView struct {
	Name        string `json:"name"`
	Title       string `json:"title"`
	Description string `json:"description"`
	Type        string `json:"type"`
	Value       string `json:"value" doc:"As it would be written in the environment"`
	Default     string `json:"default"`
	Source      string `json:"source" enum:"default,database,environment,tenant"`
}

func viewSetting(s settings.Setting) settingView {
	return settingView{
		Name: s.Name, Title: s.Title, Description: s.Description, Type: string(s.Type), Value: s.Value, Default: s.Default, Source: string(s.Source),
	}
}

func (s *server) listSettings(c *call) ([]settingView, error) {
	list, err := s.Settings.List(c.ctx, c.actor, c.tenantID)
	return viewAll(list, viewSetting), err
}

func (s *server) getSetting(c *call) (settingView, error) {
	setting, err := s.Settings.Get(c.ctx, c.actor, c.tenantID, c.Param("name"))
	return viewSetting(setting), err
}

type settingChange struct {
	Value json.RawMessage `json:"value" doc:"A string, number, boolean or array of strings"`
}

func (in settingChange) text() (string, error) {
	var text string
	var list []string
	switch raw := string(in.Value); {
	case raw == "" || raw == "null":
		return "", fault.Field("value", "is required")
	case json.Unmarshal(in.Value, &text) == nil:
		return text, nil
	case json.Unmarshal(in.Value, &list) == nil:
		return strings.Join(list, ","), nil
	case raw[0] == '{' || raw[0] == '[':
		return "", fault.Field("value", "must be a string, number, boolean or array of strings")
	default:
		return raw, nil
	}
}

func (s *server) updateSetting(c *call, in settingChange) error {
	text, err := in.text()
	if err != nil {
		return err
	}
	return s.Settings.Set(c.ctx, c.actor, c.tenantID, c.Param("name"), text)
}

func (s *server) resetSetting(c *call) error {
	return s.Settings.Reset(c.ctx, c.actor, c.tenantID, c.Param("name"))
}
