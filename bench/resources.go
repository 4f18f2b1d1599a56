package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// memory reads one line of a process's status, in MiB: VmRSS is what is resident now, VmHWM the most
// that ever was, and RssAnon the part that is not the program's file.
func memory(process *os.Process, name string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", process.Pid))
	if err != nil {
		return 0, err
	}
	var kib float64
	_, rest, _ := strings.Cut(string(status), name+":")
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		return 0, fmt.Errorf("read %s: %w", name, err)
	}
	return kib / 1024, nil
}

func (t *trial) putMemory(row, name string, target goal) error {
	mib, err := memory(t.main.cmd.Process, name)
	if err == nil {
		t.put(row, mib, target)
	}
	return err
}

// cost is what a command took.
type cost struct {
	took time.Duration
	peak float64 // MiB
}

// runMeasured watches the peak while the command runs: the one that its exit reports includes this program's own.
func runMeasured(cmd *exec.Cmd) (c cost, err error) {
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return c, err
	}
	exited := make(chan error, 1)
	go func() { exited <- cmd.Wait() }()
	for {
		select {
		case err := <-exited:
			c.took = time.Since(start)
			return c, err
		case <-time.After(10 * time.Millisecond):
			if peak, err := memory(cmd.Process, "VmHWM"); err == nil { // it fails once the command has ended
				c.peak = peak
			}
		}
	}
}

func (t *trial) startAndIdle(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, t.small.stop()) }()
	var full, small []time.Duration
	for range 9 {
		if err := errors.Join(t.main.stop(), t.small.start(ctx), t.small.stop(), t.main.start(ctx)); err != nil {
			return err
		}
		full, small = append(full, t.main.startedIn), append(small, t.small.startedIn)
	}
	t.put("Start to healthy, ms", millis(median(full)), t.either(atMost(60), goal{}))
	t.put("The same with a tenth of the accounts and no other data, ms", millis(median(small)), goal{})
	time.Sleep(3 * time.Second)
	return errors.Join(
		t.putMemory("Memory, idle, MiB", "VmRSS", t.either(atMost(30), goal{})),
		t.putMemory("The same without the program's file, MiB", "RssAnon", goal{}),
	)
}
