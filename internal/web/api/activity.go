package api

import (
	"time"

	"github.com/gatehouse-id/gatehouse/internal/core/activity"
	"github.com/gatehouse-id/gatehouse/internal/kit/fault"
	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
	"github.com/gatehouse-id/gatehouse/internal/kit/patch"
)

type entryView struct {
	ID       string     `json:"id"`
	TenantID string     `json:"tenantId"`
	Time     time.Time  `json:"time"`
	Action   string     `json:"action"`
	Actor    actorView  `json:"actor"`
	Target   targetView `json:"target"`
	Before   any        `json:"before" doc:"An object, or null"`
	After    any        `json:"after" doc:"An object, or null"`
	IP       string     `json:"ip"`
}

type actorView struct {
	Type  string `json:"type" doc:"account, apikey, operator or anonymous"`
	ID    string `json:"id"`
	Email string `json:"email"`
}

type targetView struct {
	Type string `json:"type"`
	ID   string `json:"id"`
	Name string `json:"name"`
}

func viewEntry(e activity.Entry) entryView {
	return entryView{
		ID: e.ID, TenantID: e.TenantID, Time: e.Time, Action: e.Action,
		Actor:  actorView{Type: string(e.Actor.Type), ID: e.Actor.ID, Email: e.Actor.Email},
		Target: targetView(e.Target), Before: e.Before, After: e.After, IP: e.IP,
	}
}

func (s *server) activityPages() handler {
	return pages(s.listActivity, viewEntry, "actor", "target", "action", "from", "to")
}

func (s *server) listActivity(c *call, page paging.Request) (paging.Page[activity.Entry], error) {
	from, fromErr := parseTime("from", c.QueryParam("from"))
	to, toErr := parseTime("to", c.QueryParam("to"))
	if err := fault.First(fromErr, toErr); err != nil {
		return paging.Page[activity.Entry]{}, err
	}
	filter := activity.Filter{ActorID: c.QueryParam("actor"), TargetID: c.QueryParam("target"), Action: c.QueryParam("action"), Query: c.QueryParam("q")}
	patch.Set(&filter.From, from)
	patch.Set(&filter.To, to)
	return s.Activity.List(c.ctx, c.actor, c.tenantID, filter, page)
}
