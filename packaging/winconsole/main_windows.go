// Winconsole is halftrack.com, which runs the halftrack.exe beside it and waits.
// Windows shells do not wait for a program that has no console of its own, and
// so lose its exit status; but they prefer a .com to an .exe of the same name.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
)

func main() {
	err := run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		os.Exit(exit.ExitCode())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "halftrack: cannot start halftrack.exe, which must be in the same folder:", err)
		os.Exit(1)
	}
}

func run() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	// Ctrl-C reaches the program too, which needs time to stop the drive.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	program := exec.Command(filepath.Join(filepath.Dir(self), "halftrack.exe"), os.Args[1:]...)
	program.Stdin, program.Stdout, program.Stderr = os.Stdin, os.Stdout, os.Stderr
	return program.Run()
}
