package console

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/tests/harness"
)

func TestUndoReadsNoSignInsAndEveryListMarksTheEntry(t *testing.T) {
	t.Parallel()
	s := harness.SQLite.Start(t)
	tn, admin := s.NewTenant(), s.AdminConsole()
	ada := tn.NewAccount()
	tn.Patch(ada.Path, harness.J{"name": "Ada"}).Is(204)
	ada.SignIn()
	id, inTenant := tn.Get("activity?action=account.updated").Pluck("id")[0], "?tenant="+tn.ID
	setSignInValues := func(values string) {
		_, err := s.DB().ExecContext(t.Context(), "UPDATE activity SET new_values = ? WHERE action = 'signin.succeeded'", values)
		require.NoError(t, err)
	}

	setSignInValues("{") // whatever reads one now fails
	assert.Contains(t, admin.Get("/gui/logs/"+id+"/undo"+inTenant).Is(200).Body, "Back to")
	tn.Post("activity/"+id+"/undo", nil).Is(204)
	setSignInValues("null")

	for _, path := range []string{"/gui/", "/gui/logs/list", "/gui/logs/" + id, "/gui/users/" + ada.ID} {
		page := admin.Get(path + inTenant).Is(200).Body
		assert.Contains(t, page, ">Undone<", path)
		assert.NotContains(t, page, id+"/undo", path)
	}
}
