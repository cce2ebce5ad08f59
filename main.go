// Halftrack images, recovers and catalogs floppy disks.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"halftrack/app/cli"
	"halftrack/app/gui"
)

func main() {
	if len(os.Args) > 1 && os.Args[1] == "convert" {
		tuneCollector()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, os.Args[1:], os.Stdout, os.Stderr, gui.Run)
	stop()
	os.Exit(status)
}

// tuneCollector suits the garbage collector to one conversion. A clean disk is
// done before collecting would pay, and a worn one makes much garbage.
func tuneCollector() {
	debug.SetGCPercent(-1)
	time.AfterFunc(60*time.Millisecond, func() { debug.SetGCPercent(30) })
}
