package cli

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"
)

// Main runs the process's command line and exits with its status. The window is
// nil in a program that has none.
func Main(window Window) {
	if len(os.Args) > 1 && os.Args[1] == "convert" && !slices.ContainsFunc(os.Args, isEachFlag) {
		tuneCollector()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := Run(ctx, os.Args[1:], os.Stdout, os.Stderr, window)
	stop()
	os.Exit(status)
}

func isEachFlag(arg string) bool { return arg == "--each" || strings.HasPrefix(arg, "--each=") }

// tuneCollector suits the garbage collector to one conversion. A clean disk is
// done before collecting would pay, and a worn one makes much garbage.
func tuneCollector() {
	debug.SetGCPercent(-1)
	time.AfterFunc(60*time.Millisecond, func() { debug.SetGCPercent(30) })
}
