package harness

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gatehouse-id/gatehouse/internal/store/pgtest"
)

// nodeHeader names the nodes that nginx tried for a request.
const nodeHeader = "X-Test-Node"

// Cluster is two nodes behind nginx, set up as docs/several-nodes.md says. As a Server it has no
// process, and its clients call nginx.
type Cluster struct {
	*Server
	Nodes [2]*Server
}

// StartCluster starts the nodes at the same moment, on the empty database at this address.
func StartCluster(t testing.TB, databaseURL string, overrides ...Env) Cluster {
	t.Helper()
	port := FreePort(t)
	env := Env{"PORT": port, "PUBLIC_URL": "http://localhost:" + port, "DATABASE_URL": databaseURL, "SECRET_KEY": SecretKey}
	c := Cluster{Server: SQLite.New(t, env.with(Proxied).with(overrides...))}
	for i := range c.Nodes {
		c.Nodes[i] = c.Node(Env{"DATA_DIR": t.TempDir()}).Launch("serve")
	}
	blocks := clusterSnippets(t, "nginx")
	upstream := strings.NewReplacer("10.0.0.11:8081", c.Nodes[0].Ready().Addr(), "10.0.0.12:8081", c.Nodes[1].Ready().Addr()).Replace(blocks[0])
	require.NotContains(t, upstream, "10.0.0.", "an address is left from the page")
	StartNginx(t, port, upstream, "add_header "+nodeHeader+" $upstream_addr always;\n"+blocks[1])
	return c
}

// ThroughPgBouncer starts the PgBouncer of docs/several-nodes.md before a database, and returns the address through it.
func ThroughPgBouncer(t testing.TB, databaseURL string) string {
	t.Helper()
	const documented = "host=10.0.0.20 port=5432 dbname=gatehouse"
	config := clusterSnippets(t, "ini")[0]
	require.Contains(t, config, documented)
	return pgtest.Pooled(t, databaseURL, strings.Replace(config, documented, "host=<host> port=<port> dbname=<database>", 1))
}

func clusterSnippets(t testing.TB, language string) (blocks []string) {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(Root(t), "docs", "several-nodes.md"))
	require.NoError(t, err)
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		blocks = append(blocks, match[1])
	}
	require.NotEmpty(t, blocks, "no snippet in %s", language)
	return blocks
}

// For returns the cluster as a subtest uses it.
func (c Cluster) For(t testing.TB) Cluster {
	c.Admin() // so that all subtests share the sign-in
	front := *c.Server
	front.t, c.Server = t, &front
	return c
}

// Answered reports whether this node gave the reply.
func (c Cluster) Answered(node int, reply *Reply) bool {
	return strings.HasSuffix(reply.Header.Get(nodeHeader), c.Nodes[node].Addr())
}

// At makes a call of one request through nginx when it is this node's turn, and requires that the node
// answers it. No other client may be calling.
func (c Cluster) At(node int, call func() *Reply) *Reply {
	c.t.Helper()
	Eventually(c.t, "the other node's turn", func() bool { return c.Answered(1-node, c.Anonymous().Get("/health")) })
	reply := call()
	require.True(c.t, c.Answered(node, reply), "want node %d: %s", node, reply)
	return reply
}
