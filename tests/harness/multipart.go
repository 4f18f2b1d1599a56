package harness

import (
	"io"
	"maps"
	"mime/multipart"
	"slices"
	"strings"
)

// Upload posts a multipart form, with a part named file for each of the files.
func (c Client) Upload(path string, fields Form, files map[string]string) *Reply {
	var body strings.Builder // it takes everything, so no write fails
	form := multipart.NewWriter(&body)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		part, _ := form.CreateFormFile("file", name)
		_, _ = io.WriteString(part, files[name])
	}
	for name, value := range fields {
		_ = form.WriteField(name, value)
	}
	_ = form.Close()
	return c.With("Content-Type", form.FormDataContentType()).Post(path, Raw(body.String()))
}

// Upload submits a dialog that takes files.
func (c Console) Upload(path string, fields Form, files map[string]string) *Reply {
	client := c.HTMX().With("Cookie", ConsoleCookie+"="+c.Cookie(ConsoleCookie)).client
	return client.With("Origin", client.server.PublicURL()).Upload(path, fields, files)
}
