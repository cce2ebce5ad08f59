package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"halftrack/formats/corpustest"
)

// A desktop is a virtual screen with a new user's home folder.
type desktop struct {
	*testing.T
	program, home string
	env           []string
}

func newDesktop(t *testing.T) *desktop {
	for _, tool := range []string{"Xvfb", "openbox", "xdotool", "import"} {
		corpustest.Tool(t, tool)
	}
	d := &desktop{T: t, program: filepath.Join(t.TempDir(), "halftrack"), home: t.TempDir()}
	if out, err := exec.Command("go", "build", "-o", d.program, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	d.env = []string{"HOME=" + d.home, "PATH=" + os.Getenv("PATH"), "LANG=C.UTF-8", "FYNE_THEME=light"}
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
	server := d.command("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1280x720x24")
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
	d.start(d.command("openbox"))
	d.until("the window manager", func() bool { return d.command("xdotool", "get_num_desktops").Run() == nil })
}

func (d *desktop) until(what string, done func() bool) {
	d.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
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

func (d *desktop) title() string {
	out, _ := d.command("xdotool", "getactivewindow", "getwindowname").Output() // There may be no window yet.
	return strings.TrimSpace(string(out))
}

func (d *desktop) screen() image.Image {
	out, err := d.command("import", "-silent", "-window", "root", "-quality", "10", "png24:-").Output()
	picture, decodeErr := png.Decode(bytes.NewReader(out))
	if err = errors.Join(err, decodeErr); err != nil {
		d.Fatal(err)
	}
	return picture
}

// The colours of the light theme's main button and of a good sector.
const buttonColour, goodColour = 0x13787A, 0x2A9D9B

func colourAt(picture image.Image, x, y int) uint32 {
	r, g, b, _ := picture.At(x, y).RGBA()
	return r>>8<<16 | g>>8<<8 | b>>8
}

// showsDisk reports whether good sectors fill much of the screen.
func (d *desktop) showsDisk() bool {
	picture, good := d.screen(), 0
	for i := range 1280 * 720 {
		if colourAt(picture, i%1280, i/1280) == goodColour {
			good++
		}
	}
	return good > 50_000
}

// button finds the lowest main button right of a column, wherever the layout
// puts it. It returns the zero point if there is none.
func (d *desktop) button(from int) image.Point {
	const width, height = 4, 24
	picture := d.screen()
	for y := 720 - height; y > 0; y-- {
		for x := from; x < 1280-width; x++ {
			solid := 0
			for solid < width*height && colourAt(picture, x+solid%width, y+solid/width) == buttonColour {
				solid++
			}
			if solid == width*height {
				return image.Pt(x+width, y+height/2)
			}
		}
	}
	return image.Point{}
}

func (d *desktop) click(at image.Point) {
	d.xdotool(fmt.Sprintf("mousemove %d %d sleep 0.2 click 1 sleep 0.5", at.X, at.Y))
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

// open opens the window, and returns a function that waits for it to close cleanly.
func (d *desktop) open() (window *exec.Cmd, closed func()) {
	var complaints bytes.Buffer
	d.xdotool("mousemove 640 715") // The pointer would tint a button.
	window = d.command(d.program)
	window.Stderr = &complaints
	d.start(window)
	d.until("the window", func() bool { return d.title() == "Halftrack" })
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

// TestANewUsersWalk drives the built program with real clicks and keys.
func TestANewUsersWalk(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the program and images a disk at the demo drive's pace")
	}
	d := newDesktop(t)
	if out, err := d.command(d.program, "--version").CombinedOutput(); err != nil || bytes.Count(out, []byte("\n")) != 1 {
		t.Errorf("--version: %v: %s", err, out)
	}
	if out, err := d.command(d.program).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("there is no display")) {
		t.Errorf("with no display: %v: %s", err, out)
	}
	d.switchOn()
	const live = "The disk in the drive"
	showsFiledDisk := func() bool {
		title := d.title()
		return strings.HasSuffix(title, " – Halftrack") && !strings.HasPrefix(title, live) && d.showsDisk()
	}

	// The session ends in the middle of the first capture.
	window, closed := d.open()
	d.press("Image disk", 0)
	d.until("the first track", func() bool { return d.title() != "Halftrack" })
	if err := window.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	closed()

	// The next start resumes it, unless this test was too slow to interrupt it.
	if len(d.files("Halftrack Library/incoming/*")) > 0 {
		_, closed = d.open()
		d.press("Resume", 0)
		d.until("the whole disk", showsFiledDisk)
		d.xdotool("key ctrl+q")
		closed()
	}

	// After a restart the catalog has the disk, which opens and is exported.
	_, closed = d.open()
	d.until("the Disk tab", func() bool { return d.button(0) != image.Point{} })
	d.xdotool("key ctrl+l")
	d.until("the first row to be selected", func() bool {
		d.click(image.Pt(200, 220))
		return d.button(320).Y > 360
	})
	d.press("Open", 320)
	d.until("the disk from the catalog", showsFiledDisk)
	d.xdotool("key ctrl+e")
	d.press("Export", 320)
	d.until("the export", func() bool { return len(d.files("*.d64")) == 1 })
	d.xdotool("key ctrl+q")
	closed()

	if out, err := d.command(d.program, "ls", d.files("*.d64")[0]).CombinedOutput(); err != nil || !bytes.Contains(out, []byte("683 of 683 sectors good")) {
		t.Errorf("the export: %v: %s", err, out)
	}
	if out, err := d.command(d.program, "catalog", "verify").CombinedOutput(); err != nil {
		t.Errorf("the library: %v: %s", err, out)
	}
}
