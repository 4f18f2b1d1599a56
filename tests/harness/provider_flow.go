package harness

import (
	"net/http"
	"testing"
)

// OfferedProvider is a provider that a tenant offers.
type OfferedProvider struct {
	*Provider
	Tenant Tenant
	// Name is its short name, and Config the path of its OAuth config.
	Name, Config string
}

// OfferProvider adds a provider to a tenant.
func OfferProvider(tn Tenant, name string, p *Provider, fields J) OfferedProvider {
	return OfferedProvider{p, tn, name, tn.Offer(name, p, fields)}
}

// OfferOIDC starts an OpenID Connect issuer, which the tenant offers as "sso".
func OfferOIDC(t testing.TB, tn Tenant, fields J) OfferedProvider {
	return OfferProvider(tn, "sso", StartOIDC(t), fields)
}

// Depart asks to be sent to the provider.
func (o OfferedProvider) Depart(v Visitor, query Form) *Reply {
	return v.Do(http.MethodGet, "/public/oauth/"+o.Name+"?tenant="+o.Tenant.ID, query)
}

// Callback takes the visitor to the provider, and returns the address that they are sent back to.
func (o OfferedProvider) Callback(v Visitor, who Identity, query Form) string {
	return o.Next(who).Answer(o.Depart(v, query).Is(302).Header.Get("Location"))
}

// ConsoleCallback is Callback for a visitor who presses the provider's button on the console's sign-in page.
func (o OfferedProvider) ConsoleCallback(v Visitor, who Identity, form Form) string {
	departure := v.Post("/public/oauth/"+o.Name, form.With(Form{"tenant": o.Tenant.ID, "redirect": "/gui/"}))
	return o.Next(who).Answer(departure.Is(303).Header.Get("Location"))
}

// SignIn goes the whole way, and returns the last reply.
func (o OfferedProvider) SignIn(v Visitor, who Identity) *Reply {
	return o.Return(v, o.Callback(v, who, nil))
}

// Return brings the visitor back from the provider, and returns the last reply.
func (o OfferedProvider) Return(v Visitor, callback string) *Reply {
	reply := v.Get(callback)
	if reply.Status != 302 {
		return reply
	}
	return v.Get(reply.Location())
}

// LinkCallback is Callback for a signed-in visitor who links the provider.
func (o OfferedProvider) LinkCallback(v Visitor, who Identity) string {
	return o.Next(who).Answer(v.HTMX().Post("/end-user/providers/"+o.Name+"/link", nil).Is(200).Header.Get("HX-Redirect"))
}

// Link goes the whole way of linking, and returns the last reply.
func (o OfferedProvider) Link(v Visitor, who Identity) *Reply {
	return v.Get(o.LinkCallback(v, who))
}
