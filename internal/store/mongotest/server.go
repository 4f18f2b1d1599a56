package mongotest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/gatehouse-id/gatehouse/internal/store/testserver"
)

const urlVariable = "TEST_MONGODB_URL"

type server struct {
	process   *testserver.Process // nil for a server that was running already
	url       string
	client    *mongo.Client
	databases sync.Map // the names of those not yet dropped
}

// built returns the path of a program in the repository's bin directory, if it is there.
func built(name string) string {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			path, _ := exec.LookPath(filepath.Join(dir, "bin", name))
			return path
		}
	}
	return ""
}

func findMongod() string {
	if path, err := exec.LookPath("mongod"); err == nil {
		return path
	}
	return built("mongodb/bin/mongod")
}

func startMongod() (*server, error) {
	if url := os.Getenv(urlVariable); url != "" {
		s := &server{url: url}
		return s, s.connect()
	}
	return start(findMongod(), func(port string) []string {
		return []string{
			"--bind_ip=127.0.0.1", "--port=" + port, "--nounixsocket", "--dbpath=.", "--quiet",
			"--wiredTigerCacheSizeGB=0.25", "--setParameter=diagnosticDataCollectionEnabled=false",
		}
	})
}

func startFerretDB() (*server, error) {
	return start(built("ferretdb"), func(port string) []string { return []string{"-listen=127.0.0.1:" + port} })
}

func start(path string, args func(port string) []string) (s *server, err error) {
	s = &server{}
	s.process, err = testserver.New(testserver.Program{Path: path, Args: args, Halt: syscall.SIGTERM, Abort: syscall.SIGKILL, Ping: func() error {
		conn, err := net.Dial("tcp", s.process.Address())
		if err != nil {
			return err
		}
		return conn.Close()
	}})
	if err != nil {
		return nil, err
	}
	if err = s.process.Launch(); err == nil {
		s.url = directURL(s.process.Address())
		err = s.connect()
	}
	if err != nil {
		return nil, errors.Join(err, s.process.Stop())
	}
	return s, nil
}

// directURL has the form of the connection strings that the Bulwark services use.
func directURL(address string) string { return "mongodb://" + address + "/?connect=direct" }

func (s *server) connect() (err error) {
	if s.client, err = mongo.Connect(options.Client().ApplyURI(s.url)); err != nil {
		return err
	}
	return s.client.Ping(context.Background(), nil)
}

func (s *server) drop(name string) error {
	s.databases.Delete(name)
	return s.client.Database(name).Drop(context.Background())
}

// Stop leaves nothing behind, on a server that goes on running either.
func (s *server) Stop() (err error) {
	if s.process != nil {
		return errors.Join(s.client.Disconnect(context.Background()), s.process.Stop())
	}
	for name := range s.databases.Range {
		err = errors.Join(err, s.drop(fmt.Sprint(name)))
	}
	return errors.Join(err, s.client.Disconnect(context.Background()))
}
