package harness

import "net/http"

// Settled waits until no node works on the upload in a reply, and returns it as it is then.
func (s *Server) Settled(c Client, reply *Reply) J {
	s.t.Helper()
	upload := reply.Obj()
	Eventually(s.t, "the import to end", func() bool {
		if state := upload.Str("state"); state != "checking" && state != "running" {
			return true
		}
		upload = c.Get("imports/" + upload.Str("id")).Is(http.StatusOK).Obj()
		return false
	})
	return upload
}
