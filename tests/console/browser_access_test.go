package console

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBrowserExplainsAccessUndoesADeletionAndVerifiesTheLog(t *testing.T) {
	s, p := browse(t)
	tn := s.NewTenant()
	tn.NewRole("editor", "posts:edit", "posts:read")
	ada, bob := tn.NewAccount(), tn.NewAccount("editor")
	tn.Patch(ada.Path+"/rbac/permission", J{"permission": "posts:read"}).Is(204)

	openAsAdmin(p, consolePage(tn, "users/"+ada.ID)).Click("Assign role").Select("Role", "editor")
	p.Eval(`document.querySelector("#dialog [name=expires]").value = "2999-01-31T17:00"`, nil) // typing a date depends on the locale
	checkLooks(p.Click("Assign").See("Role assigned").See("until 31 Jan 2999, 17:00 UTC").See("By root@example.com"))
	checkLooks(p.Click("posts:read").SeeIn("h1", "posts:read").SeeIn("#list", bob.Email).SeeIn("#list", "Direct grant"))

	p.Visit(consolePage(tn, "roles")).ClickIn("editor", "Permissions").Uncheck("posts:read").See("1 person would lose it")
	p.Click("Cancel").Click("Discard").ClickIn("editor", "Delete").See("2 people would lose posts:edit; 1 person would lose posts:read")
	p.Click("Delete").NotSeeIn("#list", "editor")
	p.Visit(consolePage(tn, "logs"))
	checkLooks(p.ClickIn("Role deleted", "Undo").SeeIn("#dialog", "2 people"))
	p.Click("Undo").See("Change undone").SeeIn("#list", "Role restored")
	assert.Equal(t, []string{ada.Email, bob.Email}, tn.Get("rbac/permissions/posts:edit/holders").Pluck("email"))
	p.SeeIn("#list", "Role deleted Undone").Reload()

	checkLooks(p.Click("Verify").See("Checkpoint").Click("Verify").See("The log is whole"))
	id := tn.Get("activity?action=role.deleted").One().Str("id")
	_, err := s.DB().ExecContext(t.Context(), "UPDATE activity SET actor_email = 'another@example.com' WHERE id = $1", id)
	require.NoError(t, err)
	checkLooks(p.Reload().Click("Verify").See("Checkpoint").Click("Verify").See("The log was tampered with").SeeIn("#dialog", id))
}
