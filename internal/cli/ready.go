package cli

import (
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

// readyCommand is the health check of an image that has no other program.
func readyCommand() *cobra.Command {
	return &cobra.Command{
		Use: "ready", Short: "Exit with 0 if the server on this host is ready", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := readConfig()
			if err != nil {
				return err
			}
			if net.ParseIP(cfg.Host).IsUnspecified() {
				cfg.Host = "127.0.0.1"
			}
			request, err := http.NewRequestWithContext(cmd.Context(), http.MethodGet, "http://"+cfg.Address()+"/ready", nil)
			if err != nil {
				return err
			}
			// A transport of its own, which HTTP_PROXY does not steer.
			response, err := (&http.Client{Transport: &http.Transport{}, Timeout: 5 * time.Second}).Do(request)
			if err != nil {
				return fmt.Errorf("not ready: %w", err)
			}
			defer func() { _ = response.Body.Close() }()
			if response.StatusCode != http.StatusOK {
				return fmt.Errorf("not ready: %s answers %s", request.URL, response.Status)
			}
			return nil
		},
	}
}
