package api

import (
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/mail"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

type mailServerView struct {
	ID          string    `json:"id"`
	TenantID    string    `json:"tenantId" doc:"Empty for a server of all tenants"`
	Name        string    `json:"name"`
	Host        string    `json:"host"`
	Port        int       `json:"port"`
	TLS         string    `json:"tls" enum:"starttls,tls,none"`
	Username    string    `json:"username"`
	HasPassword bool      `json:"hasPassword"`
	FromAddress string    `json:"fromAddress"`
	FromName    string    `json:"fromName"`
	Active      bool      `json:"active" doc:"Marks the one server of its scope that is in use"`
	Created     time.Time `json:"created"`
	Modified    time.Time `json:"modified"`
}

func viewMailServer(server mail.Server) mailServerView { return mailServerView(server) }

type newMailServer struct {
	Name        string `json:"name,omitempty" doc:"The host by default"`
	Host        string `json:"host"`
	Port        int    `json:"port,omitempty" doc:"By default the usual one for the TLS mode"`
	TLS         string `json:"tls,omitempty" doc:"starttls (the default), tls or none"`
	Username    string `json:"username,omitempty"`
	Password    string `json:"password,omitempty"`
	FromAddress string `json:"fromAddress"`
	FromName    string `json:"fromName,omitempty"`
	Active      bool   `json:"active,omitempty" doc:"The first server of a scope is active in any case"`
}

func (s *server) createMailServer(c *call, in newMailServer) (mailServerView, error) {
	draft := mail.ServerDraft{
		Name: in.Name, Host: in.Host, Port: in.Port, TLS: in.TLS, Username: in.Username, Password: in.Password,
		FromAddress: in.FromAddress, FromName: in.FromName,
	}
	if in.Active { // false counts as left out, since many clients send it by default
		draft.Active = &in.Active
	}
	added, err := s.Mail.CreateServer(c.ctx, c.actor, c.tenantID, draft)
	if err == nil {
		c.locate(added.ID)
	}
	return viewMailServer(added), err
}

func (s *server) listMailServers(c *call, page paging.Request) (paging.Page[mail.Server], error) {
	servers, err := s.Mail.Servers(c.ctx, c.actor, c.tenantID)
	return searchInMemory(c, page, servers, func(m mail.Server) string { return m.Name + "\n" + m.Host }), err
}

func (s *server) getMailServer(c *call) (mailServerView, error) {
	found, err := s.Mail.Server(c.ctx, c.actor, c.tenantID, c.Param("id"))
	return viewMailServer(found), err
}

type mailServerChange struct {
	Name        *string `json:"name,omitempty"`
	Host        *string `json:"host,omitempty"`
	Port        *int    `json:"port,omitempty"`
	TLS         *string `json:"tls,omitempty"`
	Username    *string `json:"username,omitempty"`
	Password    *string `json:"password,omitempty"`
	FromAddress *string `json:"fromAddress,omitempty"`
	FromName    *string `json:"fromName,omitempty"`
	Active      *bool   `json:"active,omitempty"`
}

func (s *server) updateMailServer(c *call, in mailServerChange) error {
	_, err := s.Mail.UpdateServer(c.ctx, c.actor, c.tenantID, c.Param("id"), mail.ServerPatch{
		Name: in.Name, Host: in.Host, Port: in.Port, TLS: in.TLS, Username: in.Username, Password: in.Password,
		FromAddress: in.FromAddress, FromName: in.FromName, Active: in.Active,
	})
	return err
}

func (s *server) deleteMailServer(c *call) error {
	return s.Mail.DeleteServer(c.ctx, c.actor, c.tenantID, c.Param("id"))
}

type mailTest struct {
	To string `json:"to"`
}

type mailTestResult struct {
	Accepted bool   `json:"accepted"`
	Answer   string `json:"answer" doc:"The server's answer, or why there was none"`
}

func (s *server) testMailServer(c *call, in mailTest) (mailTestResult, error) {
	result, err := s.Mail.TestServer(c.ctx, c.actor, c.tenantID, c.Param("id"), in.To)
	return mailTestResult(result), err
}
