// Halftrack images, recovers and catalogs floppy disks.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"halftrack/app/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := cli.Run(ctx, os.Args[1:], os.Stdout, os.Stderr, func(context.Context, string, string) error {
		return errors.New("this build has no window; see 'halftrack --help'")
	})
	stop()
	os.Exit(status)
}
