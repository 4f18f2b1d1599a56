package testserver

import (
	"fmt"
	"os"
	"sync"
)

// Tests is a *testing.M, alone or with servers around it.
type Tests interface{ Run() int }

type testsFunc func() int

func (f testsFunc) Run() int { return f() }

// Shared is the one server of its kind in a test binary, started at its first use.
type Shared[S interface{ Stop() error }] struct {
	owner string
	start func() (S, error)

	mu            sync.Mutex
	inMain, tried bool
	server        S
	err           error
}

// Share returns a Shared that belongs to the named package.
func Share[S interface{ Stop() error }](owner string, start func() (S, error)) *Shared[S] {
	return &Shared[S]{owner: owner, start: start}
}

// Around returns tests that may use the server, and that stop it when they end.
func (s *Shared[S]) Around(tests Tests) Tests {
	return testsFunc(func() int {
		s.mu.Lock()
		s.inMain = true
		s.mu.Unlock()

		code := tests.Run()

		s.mu.Lock()
		defer s.mu.Unlock()
		if !s.tried || s.err != nil {
			return code
		}
		if err := s.server.Stop(); err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", s.owner, err)
			return max(code, 1)
		}
		return code
	})
}

// Server returns the running server.
func (s *Shared[S]) Server() (S, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.inMain {
		return s.server, fmt.Errorf("this package's TestMain must run its tests through %s", s.owner)
	}
	if !s.tried {
		s.tried = true
		s.server, s.err = s.start()
	}
	return s.server, s.err
}
