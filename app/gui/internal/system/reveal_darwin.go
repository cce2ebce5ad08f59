package system

import (
	"context"
	"os/exec"
)

// Reveal shows a file or folder in the Finder.
func Reveal(_ context.Context, path string) error { return start(exec.Command("open", "-R", path)) }
