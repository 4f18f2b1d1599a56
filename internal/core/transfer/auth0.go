package transfer

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"io"
	"os"
)

// auth0Hashes joins Auth0's second file to its profiles. The hashes wait in a temporary file, so
// that a million of them fit in memory.
type auth0Hashes struct {
	spill *os.File
	size  int64
	// places gives the offset in spill of each hash that no profile has taken yet.
	places map[uint64]int64
}

type spilled struct{ ID, Email, Hash string }

func (h *auth0Hashes) load(from *source) (err error) {
	if h.spill == nil {
		if h.spill, err = os.CreateTemp("", "gatehouse-import-*"); err != nil {
			return err
		}
		_ = os.Remove(h.spill.Name()) // where the system allows it, not even a kill leaves the file behind
		h.places = map[uint64]int64{}
	}
	out := bufio.NewWriter(h.spill)
	for r, err := range from.records {
		if err != nil || r.err != nil || !r.given(fieldID) {
			continue // reported when the file has its own turn
		}
		n, _ := out.WriteString(compact(spilled{r.values[fieldID], r.values[fieldEmail], r.values[fieldHash]})) // kept for Flush
		h.places[digest(r.values[fieldID])], h.size = h.size, h.size+int64(n)
	}
	return out.Flush()
}

// complete gives a profile its hash.
func (h *auth0Hashes) complete(profile *record) error {
	key := digest(profile.values[fieldID])
	place, ok := h.places[key]
	if !ok {
		return nil
	}
	var found spilled
	if err := json.NewDecoder(io.NewSectionReader(h.spill, place, h.size-place)).Decode(&found); err != nil || found.ID != profile.values[fieldID] {
		return err
	}
	delete(h.places, key)
	profile.values[fieldHash] = cmp.Or(found.Hash, profile.values[fieldHash])
	profile.values[fieldEmail] = cmp.Or(profile.values[fieldEmail], found.Email)
	return nil
}

// taken reports whether a row of the second file has gone into a profile.
func (h *auth0Hashes) taken(r *record) bool {
	_, waiting := h.places[digest(r.values[fieldID])]
	return r.err == nil && r.given(fieldID) && !waiting
}

func (h *auth0Hashes) close() {
	if h.spill != nil {
		_ = h.spill.Close()
		_ = os.Remove(h.spill.Name())
	}
}

// digest stands in for a text in the sets that hold one entry for each row.
func digest(text string) uint64 {
	sum := sha256.Sum256([]byte(text))
	return binary.BigEndian.Uint64(sum[:])
}
