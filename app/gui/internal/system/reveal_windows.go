package system

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

// Reveal opens Explorer on a folder, or on a file's folder with the file selected.
func Reveal(_ context.Context, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	// Explorer splits its command line at commas outside quotes. No path holds a quote.
	argument := `"` + path + `"`
	if !info.IsDir() {
		argument = "/select," + argument
	}
	cmd := exec.Command("explorer.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: "explorer.exe " + argument}
	return start(cmd)
}
