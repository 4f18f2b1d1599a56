package mongotest

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

func TestMain(m *testing.M) { os.Exit(With(m).Run()) }

func TestEachDatabaseIsEmpty(t *testing.T) {
	for name, open := range map[string]func(testing.TB) Database{"mongod": Real, "ferretdb": Ferret} {
		t.Run(name, func(t *testing.T) {
			for range 2 {
				_, err := open(t).Collection("notes").InsertOne(t.Context(), bson.M{"_id": 1})
				require.NoError(t, err)
			}
		})
	}
}

func TestACutLineCarriesNothingUntilMended(t *testing.T) {
	line := Any(t).Line(t)
	client, err := mongo.Connect(options.Client().ApplyURI(line.URL))
	require.NoError(t, err)
	defer func() { _ = client.Disconnect(t.Context()) }()
	require.NoError(t, client.Ping(t.Context(), nil))
	line.Cut()
	require.Error(t, client.Ping(t.Context(), nil))
	line.Mend()
	require.NoError(t, client.Ping(t.Context(), nil))
}
