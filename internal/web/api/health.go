package api

import "encoding/json"

type healthView struct {
	Status string `json:"status" enum:"ok"`
}

func (*server) health(*call) (healthView, error) { return healthView{Status: "ok"}, nil }

func (s *server) ready(c *call) (healthView, error) { return healthView{Status: "ok"}, s.Ready(c.ctx) }

type keySetView struct {
	Keys []json.RawMessage `json:"keys" doc:"RFC 7517 keys"`
}

func (s *server) publicKeys(c *call) (set keySetView, err error) {
	published, err := s.Tokens.PublicKeys(c.ctx)
	if err != nil {
		return set, err
	}
	for _, key := range published.Keys {
		encoded, err := key.MarshalJSON()
		if err != nil {
			return set, err
		}
		set.Keys = append(set.Keys, encoded)
	}
	c.Response().Header().Set("Cache-Control", "public, max-age=300")
	return set, nil
}
