// Halftrack-cli is every command of Halftrack without the window. It links no
// graphics library, so it starts quickly and runs on a server.
package main

import "halftrack/app/cli"

func main() { cli.Main(nil) }
