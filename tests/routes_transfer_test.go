package tests

import "github.com/gatehouse-id/gatehouse/tests/harness"

const (
	imports  = inTenant + "/imports"
	inImport = imports + "/{import}"

	oneRow = harness.Raw("email\nimported@example.com\n")
)

var transferRoutes = []route{
	{accountsManage, 201, "POST", imports, nil},
	{accountsManage, 200, "GET", inImport, nil},
	{accountsManage, 200, "POST", inImport + "/run", nil},
	{accountsManage, 200, "GET", inImport + "/failures", nil},
	{accountsManage, 204, "DELETE", inImport, nil},
	{accountsRead, 200, "GET", inTenant + "/export", nil},
}

// uploadAs makes {import} an upload of this client, as nobody else can see one.
func (sc scene) uploadAs(c harness.Client) {
	c = c.In(sc.tenant.ID)
	sc.things["{import}"] = sc.server.Settled(c, c.Post("imports", oneRow).Is(201)).Str("id")
}
