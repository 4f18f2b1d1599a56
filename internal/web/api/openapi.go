package api

import (
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/labstack/echo/v5"

	"github.com/gatehouse-id/gatehouse/internal/kit/paging"
)

const overview = `The admin API and the sign-in API.

Field names in a request match in any letter case, and unknown fields are ignored. A body may be 1 MiB at most.
A list is a bare array. With no paging parameter it holds everything; with one, it comes with X-Total-Count and a Link to the next page.
Errors are RFC 7807 problem documents. On the sign-in routes a refused credential is 400.`

// queryParameters describes the query parameters that routes name.
func queryParameters() map[string]*huma.Schema {
	words := func(description string) *huma.Schema {
		return &huma.Schema{Type: huma.TypeString, Description: description}
	}
	moment := func(description string) *huma.Schema {
		return &huma.Schema{Type: huma.TypeString, Format: "date-time", Description: description}
	}
	return map[string]*huma.Schema{
		"page":   {Type: huma.TypeInteger, Minimum: new(0.0), Description: "Counts from 0. Far into a list, the cursor is faster"},
		"size":   {Type: huma.TypeInteger, Minimum: new(1.0), Maximum: new(float64(paging.MaxSize)), Description: "Items on a page; 10 unless given"},
		"cursor": words("From the Link header of the page before"),
		"q":      words("A substring, in any letter case"),
		"status": words("One of the values of the items' status"),
		"role":   words("Only the holders of this role"),
		"actor":  words("The id of the account that acted"),
		"target": words("The id of the thing acted on"),
		"action": words("An action such as account.disabled"),
		"from":   moment("The earliest time"),
		"to":     moment("The latest time"),

		"update":             {Type: huma.TypeBoolean, Description: "Change the accounts that exist, instead of skipping them"},
		"dateOrder":          {Type: huma.TypeString, Enum: []any{"dmy", "mdy"}, Description: "For dates such as 03/04/2024"},
		"firebaseHashConfig": words("Firebase's hash_config block. It is a secret, so better sent as a field of the form"),
		"format":             {Type: huma.TypeString, Enum: []any{"csv", "jsonl"}, Description: "csv unless given"},
		"withHashes":         {Type: huma.TypeBoolean, Description: "Include the password hashes; for tenant admins"},
	}
}

// Document describes the JSON APIs.
func Document() *huma.OpenAPI {
	schemas := huma.NewMapRegistry("#/components/schemas/", func(t reflect.Type, hint string) string {
		return strings.TrimSuffix(huma.DefaultSchemaNamer(t, hint), "View")
	})
	document := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info:    &huma.Info{Title: "Gatehouse", Version: "1", Description: overview, License: &huma.License{Name: "MIT", Identifier: "MIT"}},
		Components: &huma.Components{Schemas: schemas, SecuritySchemes: map[string]*huma.SecurityScheme{
			"bearer": {Type: "http", Scheme: "bearer", Description: "An access token or an API key"},
		}},
	}
	seen := map[string]bool{}
	for _, g := range (&server{}).allRoutes() {
		if !seen[g.tag] {
			document.Tags, seen[g.tag] = append(document.Tags, &huma.Tag{Name: g.tag}), true
		}
		for _, r := range g.routes {
			document.AddOperation(describe(g, r, schemas))
		}
	}
	for _, schema := range schemas.Map() {
		// Requests may carry unknown fields, and later releases may add fields to replies.
		schema.AdditionalProperties = nil
		for _, property := range schema.Properties {
			property.Nullable = property.Nullable && property.Type != huma.TypeArray
		}
	}
	return document
}

func describe(g group, r route, schemas huma.Registry) *huma.Operation {
	content := func(kind string, t reflect.Type) map[string]*huma.MediaType {
		if t == nil {
			return nil
		}
		schema := schemas.Schema(t, true, "")
		schema.Nullable = false
		return map[string]*huma.MediaType{kind: {Schema: schema}}
	}
	method, path := g.locate(r)
	operation := &huma.Operation{
		Method: method, Path: path, OperationID: r.id, Summary: r.summary, Tags: []string{g.tag},
		Responses: map[string]*huma.Response{
			strconv.Itoa(r.handler.status): {Description: http.StatusText(r.handler.status), Content: content(echo.MIMEApplicationJSON, r.handler.out)},
			"default":                      {Description: "A problem", Content: content(problemType, reflect.TypeFor[problem]())},
		},
	}
	if !g.open {
		operation.Security, operation.Description = []map[string][]string{{"bearer": {}}}, "For "+r.power.String()+"."
	}
	file := &huma.Schema{Type: huma.TypeString, Format: "binary"}
	if r.handler.takesFile {
		form := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{"file": {Type: huma.TypeArray, Items: file}}}
		operation.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{echo.MIMEMultipartForm: {Schema: form}, echo.MIMEOctetStream: {Schema: file}}}
	}
	if r.handler.givesFile {
		operation.Responses[strconv.Itoa(ok)].Content = map[string]*huma.MediaType{"text/csv": {Schema: file}, "application/jsonl": {Schema: file}}
	}
	if r.handler.in != nil {
		operation.RequestBody = &huma.RequestBody{Required: !r.handler.optionalBody, Content: content(echo.MIMEApplicationJSON, r.handler.in)}
	}
	for _, match := range pathParameter.FindAllStringSubmatch(path, -1) {
		operation.Parameters = append(operation.Parameters, &huma.Param{Name: match[1], In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}})
	}
	for _, name := range r.handler.query {
		schema := queryParameters()[name]
		parameter := &huma.Param{Name: name, In: "query", Description: schema.Description, Schema: schema}
		schema.Description, operation.Parameters = "", append(operation.Parameters, parameter)
	}
	return operation
}
