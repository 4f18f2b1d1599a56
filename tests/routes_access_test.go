package tests

var accessRoutes = []route{
	{rbacRead, 200, "GET", inAccount + "/access", nil},
	{rbacRead, 200, "GET", inAccount + "/grants", nil},
	{rbacRead, 200, "POST", inTenant + "/access/check", J{"accountId": "{account}", "permission": "{permission}"}},
	{bothRead, 200, "GET", inTenant + "/rbac/permissions/{permission}/holders", nil},
	{rbacRead, 200, "GET", inTenant + "/rbac/roles/{role}/impact", nil},
	{tenantAdmin, 204, "POST", inTenant + "/activity/{undoable}/undo", nil},
	{systemAdmin, 200, "POST", verifyLog, J{"checkpoint": ""}},
}

const verifyLog = "/api/v1/admin/activity/verify"

// undoable makes a change that can be undone, and returns its entry's id.
func (sc scene) undoable(fresh string) string {
	id := addAccounts(sc.tenant, fresh)[0]
	sc.tenant.Patch("accounts/"+id, J{"name": fresh}).Is(204)
	return sc.tenant.Get("activity?action=account.updated&target=" + id).One().Str("id")
}
