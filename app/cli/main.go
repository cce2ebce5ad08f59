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
	tuneCollector(os.Args[1:])
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM) // It lasts as long as the process.
	os.Exit(Run(ctx, os.Args[1:], os.Stdout, os.Stderr, window))
}

func isEachFlag(arg string) bool { return arg == "--each" || strings.HasPrefix(arg, "--each=") }

// tuneCollector puts off the garbage collector, since most commands are done
// before collecting would pay.
func tuneCollector(args []string) {
	percent := debug.SetGCPercent(-1)
	if len(args) > 0 && args[0] == "convert" && !slices.ContainsFunc(args, isEachFlag) {
		percent = 30 // A worn disk makes much garbage beside a large capture.
	}
	time.AfterFunc(60*time.Millisecond, func() { debug.SetGCPercent(percent) })
}
