package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"halftrack/formats/corpustest"
)

const screenWidth, screenHeight = 1366, 768

// A desktop is a virtual screen with a new user's home folder.
type desktop struct {
	*testing.T
	program, home string
	// frames is the folder in which Xvfb keeps the screen's pixels.
	frames string
	// background is the window's colour as it is drawn, which is not quite the theme's.
	background uint32
	look       look
	env        []string
	pictures   int
}

func newDesktop(t *testing.T) *desktop {
	for _, tool := range []string{"Xvfb", "openbox", "xdotool", "setxkbmap", systemPython} {
		corpustest.Tool(t, tool)
	}
	d := &desktop{T: t, program: filepath.Join(t.TempDir(), "halftrack"), home: t.TempDir(), frames: t.TempDir(), look: chosenLook()}
	if out, err := exec.Command("go", "build", "-o", d.program, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	d.env = []string{"HOME=" + d.home, "PATH=" + os.Getenv("PATH"), "LANG=C.UTF-8", "NO_AT_BRIDGE=1", "FYNE_THEME=" + d.look.name,
		// With no session bus the window uses its own path field, and starts no program of the desktop.
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(d.home, "no-bus")}
	// A blinking cursor would keep a core busy drawing the window in software.
	fyne := filepath.Join(d.home, ".config", "fyne")
	err := os.MkdirAll(fyne, 0o700)
	if err = errors.Join(err, os.WriteFile(filepath.Join(fyne, "settings.json"), []byte(`{"no_animations":true}`), 0o600)); err != nil {
		t.Fatal(err)
	}
	return d
}

func (d *desktop) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), name, args...)
	cmd.Env, cmd.WaitDelay = d.env, 10*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	return cmd
}

// start starts a program, which ends with the test at the latest.
func (d *desktop) start(cmd *exec.Cmd) {
	if err := cmd.Start(); err != nil {
		d.Fatal(err)
	}
	d.Cleanup(func() { _ = cmd.Wait() })
}

// switchOn starts the screen, on a display number that is free.
func (d *desktop) switchOn() {
	server := d.command("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor", "-fbdir", d.frames,
		"-screen", "0", fmt.Sprintf("%dx%dx24", screenWidth, screenHeight))
	out, err := server.StdoutPipe()
	if err != nil {
		d.Fatal(err)
	}
	d.start(server)
	number, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		d.Fatal("Xvfb did not start: ", err)
	}
	d.env = append(d.env, "DISPLAY=:"+strings.TrimSpace(number))
	// xdotool types a character that the layout lacks by binding a key for a moment,
	// which a busy program misses. So the layout is one that has the test's letters.
	if out, err := d.command("setxkbmap", "de").CombinedOutput(); err != nil {
		d.Fatalf("setxkbmap: %v: %s", err, out)
	}
	d.start(d.command("openbox"))
	d.until("the window manager", func() bool { return d.command("xdotool", "get_num_desktops").Run() == nil })
}

func (d *desktop) until(what string, done func() bool) {
	d.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.photograph("timed out")
			d.Fatalf("timed out waiting for %s; the window is called %q", what, d.title())
		}
	}
}

func (d *desktop) xdotool(args string) {
	d.Helper()
	if out, err := d.command("xdotool", strings.Fields(args)...).CombinedOutput(); err != nil {
		d.Fatalf("xdotool %s: %v: %s", args, err, out)
	}
}

func (d *desktop) typeText(text string) {
	d.Helper()
	if out, err := d.command("xdotool", "type", text).CombinedOutput(); err != nil {
		d.Fatalf("typing %q: %v: %s", text, err, out)
	}
}

func (d *desktop) title() string {
	out, _ := d.command("xdotool", "getactivewindow", "getwindowname").Output() // There may be no window yet.
	return strings.TrimSpace(string(out))
}

func (d *desktop) click(at image.Point) {
	d.xdotool(fmt.Sprintf("mousemove %d %d click 1", at.X, at.Y))
}

// press waits for a main button right of a column, and clicks it.
func (d *desktop) press(name string, from int) {
	d.Helper()
	var at image.Point
	d.until("the button "+name, func() bool {
		at = d.button(from)
		return at != image.Point{}
	})
	d.click(at)
}

// systemPython is the one that has the distribution's GTK bindings.
const systemPython = "/usr/bin/python3"

// drop drags a file from another program, and lets go of it at a point.
func (d *desktop) drop(file string, at image.Point) {
	d.Helper()
	const magenta = 0xFF00FF
	log, err := os.CreateTemp(d.frames, "drag")
	if err != nil {
		d.Fatal(err)
	}
	defer log.Close()
	source := d.command(systemPython, "testdata/drag.py", file)
	source.Stdout, source.Stderr = log, d.Output()
	d.start(source)
	said := func(word string) bool {
		words, _ := os.ReadFile(log.Name()) // It was made above.
		return bytes.Contains(words, []byte(word))
	}
	var from image.Point
	d.until("a file to drag", func() bool {
		from = d.screen().patch(magenta, 0)
		return from != image.Point{}
	})
	d.xdotool(fmt.Sprintf("mousemove %d %d mousedown 1 mousemove_relative 12 0 mousemove_relative 12 0", from.X, from.Y))
	d.until("the drag to begin", func() bool { return said("dragging") })
	tremor := 0
	d.until("the window to accept the file", func() bool {
		tremor = 1 - tremor
		d.xdotool(fmt.Sprintf("mousemove %d %d", at.X+tremor, at.Y))
		return said("accepted")
	})
	d.xdotool("mouseup 1")
	d.until("the drag to end", func() bool { return strings.HasSuffix(d.title(), "Halftrack") })
}

// open opens the window, and returns a function that waits for it to close cleanly.
func (d *desktop) open() (window *exec.Cmd, closed func()) {
	var complaints bytes.Buffer
	d.xdotool("mousemove 1360 760") // The pointer would tint a button.
	window = d.command(d.program)
	window.Stderr = &complaints
	d.start(window)
	d.until("the window", func() bool { return d.title() == "Halftrack" && d.button(0) != image.Point{} })
	d.background = d.screen().at(emptyCorner.Min.X, emptyCorner.Min.Y)
	return window, func() {
		d.Helper()
		ctx, cancel := context.WithTimeout(d.Context(), 3*time.Minute)
		defer cancel()
		defer context.AfterFunc(ctx, func() { _ = window.Process.Kill() })()
		if err := window.Wait(); err != nil {
			d.Fatalf("the window ended with %v:\n%s", err, &complaints)
		}
	}
}

func (d *desktop) files(pattern string) []string {
	found, _ := filepath.Glob(filepath.Join(d.home, pattern)) // The patterns are well formed.
	return found
}
