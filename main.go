// Halftrack images, recovers and catalogs floppy disks.
package main

import (
	"halftrack/app/cli"
	"halftrack/app/gui"
)

func main() { cli.Main(gui.Run) }
