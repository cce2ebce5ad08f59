// Halftrack images, recovers and catalogs floppy disks.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"halftrack/app/cli"
	"halftrack/app/gui"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, os.Args[1:], os.Stdout, os.Stderr, gui.Run)
	stop()
	os.Exit(status)
}
