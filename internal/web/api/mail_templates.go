package api

import (
	"cmp"
	"slices"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type mailTemplateView struct {
	Name       string   `json:"name" doc:"The type's"`
	Subject    string   `json:"subject"`
	Template   string   `json:"template" doc:"The body, a Go html/template"`
	Variables  []string `json:"variables" doc:"All that the template may use"`
	Customized bool     `json:"customized" doc:"False for the default"`
	Warning    string   `json:"warning,omitempty" doc:"Set if the mail leaves out its link or code. Lists do not have it"`
}

func viewMailTemplate(t mail.Template) mailTemplateView {
	return mailTemplateView{
		Name: t.Type.Name, Subject: t.Subject, Template: t.Body, Customized: t.Customized,
		Variables: slices.Concat(mail.CommonVariables, t.Type.Variables),
	}
}

// viewCheckedMailTemplate adds the warning, which costs too much for a list.
func viewCheckedMailTemplate(t mail.Template) mailTemplateView {
	view := viewMailTemplate(t)
	view.Warning = t.Warning()
	return view
}

func (s *server) listMailTemplates(c *call, page paging.Request) (paging.Page[mail.Template], error) {
	templates, err := s.Mail.Templates(c.ctx, c.actor, c.tenantID)
	return searchInMemory(c, page, templates, func(t mail.Template) string { return t.Type.Name + "\n" + t.Subject }), err
}

func (s *server) getMailTemplate(c *call) (mailTemplateView, error) {
	template, err := s.Mail.Template(c.ctx, c.actor, c.tenantID, c.Param("name"))
	return viewCheckedMailTemplate(template), err
}

type mailTemplateChange struct {
	Subject  *string `json:"subject,omitempty"`
	Template *string `json:"template,omitempty"`
}

// changedContent is the template in force, with the fields that were sent.
func (s *server) changedContent(c *call, name string, in mailTemplateChange) (mail.Content, error) {
	current, err := s.Mail.Template(c.ctx, c.actor, c.tenantID, name)
	return mail.Content{Subject: *cmp.Or(in.Subject, &current.Subject), Body: *cmp.Or(in.Template, &current.Body)}, err
}

func (s *server) saveMailTemplate(c *call, name string, in mailTemplateChange) (mail.Template, error) {
	content, err := s.changedContent(c, name, in)
	if err != nil {
		return mail.Template{}, err
	}
	return s.Mail.SaveTemplate(c.ctx, c.actor, c.tenantID, name, content)
}

type newMailTemplate struct {
	Name     string  `json:"name" doc:"The type's"`
	Subject  *string `json:"subject,omitempty"`
	Template string  `json:"template"`
}

func (s *server) createMailTemplate(c *call, in newMailTemplate) (mailTemplateView, error) {
	if in.Name == "" {
		return mailTemplateView{}, fault.Field("name", "is required")
	}
	saved, err := s.saveMailTemplate(c, in.Name, mailTemplateChange{Subject: in.Subject, Template: &in.Template})
	if err == nil {
		c.locate(in.Name)
	}
	return viewCheckedMailTemplate(saved), err
}

func (s *server) updateMailTemplate(c *call, in mailTemplateChange) error {
	_, err := s.saveMailTemplate(c, c.Param("name"), in)
	return err
}

func (s *server) resetMailTemplate(c *call) error {
	return s.Mail.ResetTemplate(c.ctx, c.actor, c.tenantID, c.Param("name"))
}

type mailPreview struct {
	Subject string `json:"subject"`
	HTML    string `json:"html"`
	Text    string `json:"text"`
}

func (s *server) previewMailTemplate(c *call, in mailTemplateChange) (mailPreview, error) {
	content, err := s.changedContent(c, c.Param("name"), in)
	if err != nil {
		return mailPreview{}, err
	}
	rendered, err := s.Mail.Preview(c.ctx, c.actor, c.tenantID, c.Param("name"), content)
	return mailPreview(rendered), err
}

type mailTypeView struct {
	Name        string   `json:"name"`
	Description string   `json:"description"`
	Variables   []string `json:"variables" doc:"Its own, beside those that every type has"`
	BuiltIn     bool     `json:"builtIn"`
}

func viewMailType(kind mail.Type) mailTypeView {
	kind.Variables = orEmpty(kind.Variables)
	return mailTypeView(kind)
}

type newMailType struct {
	Name        string   `json:"name"`
	Description string   `json:"description,omitempty"`
	Variables   []string `json:"variables,omitempty"`
}

func (s *server) createMailType(c *call, in newMailType) (mailTypeView, error) {
	kind, err := s.Mail.CreateType(c.ctx, c.actor, c.tenantID, mail.Type{Name: in.Name, Description: in.Description, Variables: in.Variables})
	if err == nil {
		c.locate(kind.Name)
	}
	return viewMailType(kind), err
}

func (s *server) listMailTypes(c *call, page paging.Request) (paging.Page[mail.Type], error) {
	types, err := s.Mail.Types(c.ctx, c.actor, c.tenantID)
	return searchInMemory(c, page, types, func(t mail.Type) string { return t.Name + "\n" + t.Description }), err
}

func (s *server) getMailType(c *call) (mailTypeView, error) {
	kind, err := s.Mail.Type(c.ctx, c.actor, c.tenantID, c.Param("name"))
	return viewMailType(kind), err
}

type mailTypeChange struct {
	Description *string   `json:"description,omitempty"`
	Variables   *[]string `json:"variables,omitempty"`
}

func (s *server) updateMailType(c *call, in mailTypeChange) error {
	_, err := s.Mail.UpdateType(c.ctx, c.actor, c.tenantID, c.Param("name"), mail.TypePatch(in))
	return err
}

func (s *server) deleteMailType(c *call) error {
	return s.Mail.DeleteType(c.ctx, c.actor, c.tenantID, c.Param("name"))
}
