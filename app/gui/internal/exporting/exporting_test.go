package exporting

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"halftrack/app/settings"
	"halftrack/formats/demo"
	"halftrack/formats/engine"
)

func TestSplitAndJoin(t *testing.T) {
	const line = `-8 "C:\My Games\a.cfg"  --name="x y" "" $HOME;*`
	want := []string{"-8", `C:\My Games\a.cfg`, "--name=x y", "", "$HOME;*"}
	if got := Split(line); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := Split(Join(want...)); !slices.Equal(got, want) {
		t.Errorf("joined and split: %q", got)
	}
}

func TestOnlyAProtectedDiskIsOfferedAsTracksFirst(t *testing.T) {
	protected := 0
	for _, made := range demo.Disks() {
		if made.Worn {
			continue // It takes long, and shows nothing more.
		}
		d, err := engine.Decode(t.Context(), engine.Options{}, made.Recording())
		if err != nil {
			t.Fatal(err)
		}
		first, isProtected := Targets(d)[0].Ext, made.Name == "protected"
		if isProtected {
			protected++
		}
		if asTracks := first == ".g64" || first == ".woz"; asTracks != isProtected {
			t.Errorf("%s is %s, and is offered as %s", made.Name, d.Assessment(), first)
		}
	}
	if protected == 0 {
		t.Error("no demo disk is protected")
	}
}

func TestAnEmulatorGetsItsArgumentsAsTheyAre(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in emulator is a shell script")
	}
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	program := filepath.Join(dir, "my emulator")
	if err := os.WriteFile(program, []byte("#!/bin/sh\nprintf '%s\\n' \"$@\" >\"$0.log\"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	d, err := engine.Decode(t.Context(), engine.Options{}, demo.Disks()[0].Image())
	if err != nil {
		t.Fatal(err)
	}
	for arguments, want := range map[string]string{`$HOME "a; b"`: "$HOME\na; b\nFILE\n", "-8={file} -warp": "-8=FILE\n-warp\n"} {
		cmd, file, err := Emulate(settings.Emulator{Program: program, Args: Split(arguments)}, d, "Tom & Jerry, für 1,50")
		if err == nil {
			err = cmd.Wait()
		}
		if err != nil {
			t.Fatal(err)
		}
		got, _ := os.ReadFile(program + ".log")
		image, _ := os.ReadFile(file)
		if string(got) != strings.ReplaceAll(want, "FILE", file) || len(image) != 174848 || filepath.Base(file) != "Tom-Jerry-f-r-1-50.d64" {
			t.Errorf("the emulator got %q, and %s has %d bytes", got, file, len(image))
		}
	}
	if _, _, err := Emulate(settings.Emulator{Program: filepath.Join(dir, "gone")}, d, ""); err == nil {
		t.Error("a missing program was started")
	}
}
