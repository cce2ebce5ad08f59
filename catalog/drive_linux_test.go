package catalog

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// onSmallDrive runs a test in a child process that has a file system of its own,
// which the test may fill or make read-only.
func onSmallDrive(t *testing.T, test func(drive string)) {
	if drive := os.Getenv("WORKER_DRIVE"); drive != "" {
		if err := syscall.Mount("none", drive, "tmpfs", 0, "size=8m"); err != nil {
			os.Exit(77)
		}
		test(drive)
		return
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "WORKER_DRIVE="+t.TempDir())
	child.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWUSER, Unshareflags: syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	out, err := child.CombinedOutput()
	switch {
	case child.ProcessState == nil || child.ProcessState.ExitCode() == 77:
		t.Skipf("this system lets a test have no file system of its own: %v", err)
	case err != nil:
		t.Fatal(string(out))
	}
}

// libraries puts one of each version on a drive. In each, disk 1 is the demo disk and disk 2 is removed.
func libraries(t *testing.T, drive string) []string {
	t.Helper()
	old, l := filepath.Join(drive, "old"), openAt(t, filepath.Join(drive, "new"))
	must(t, os.CopyFS(old, os.DirFS("testdata/version1")))
	shelve(t, l, sampler(), ".d64")
	must(t, l.Remove(t.Context(), shelve(t, l, noise(1), ".d64")))
	must(t, l.Close())
	return []string{old, l.Dir()}
}

func wantReadable(t *testing.T, l *Library) {
	t.Helper()
	wantEqual(t, search(t, l, Query{Text: "lander"}), []int64{1})
	must(t, errorOf(l.Load(t.Context(), 1)))
	check, err := l.Verify(t.Context(), nil)
	if check == nil || check.Disks != 2 || len(check.Faults) > 0 || !errors.Is(err, ErrReadOnly) {
		t.Errorf("the check is %+v, %v", check, err)
	}
	must(t, errorOf(l.Backup(t.Context(), t.TempDir(), nil)))
	if err := l.Update(t.Context(), func(d *Details) { d.Box = "B" }, 1); !errors.Is(err, ErrReadOnly) || !l.ReadOnly() {
		t.Errorf("an edit gives %v", err)
	}
}

func TestReadOnlyDriveIsSearchedAndVerified(t *testing.T) {
	onSmallDrive(t, func(drive string) {
		for _, dir := range libraries(t, drive) {
			must(t, syscall.Mount("", drive, "", syscall.MS_REMOUNT|syscall.MS_BIND|syscall.MS_RDONLY, ""))
			l := openAt(t, dir)
			wantReadable(t, l)
			must(t, syscall.Mount("", drive, "", syscall.MS_REMOUNT|syscall.MS_BIND, ""))
			must(t, l.Update(t.Context(), func(d *Details) { d.Box = "B" }, 1))
			wantEqual(t, search(t, l, Query{Box: "B"}), []int64{1})
			must(t, l.Close())
		}
	})
}

func TestFullDriveIsSearchedVerifiedAndPurged(t *testing.T) {
	onSmallDrive(t, func(drive string) {
		for i, dir := range libraries(t, drive) {
			filler := filepath.Join(drive, fmt.Sprint("filler", i))
			if err := os.WriteFile(filler, make([]byte, 8<<20), 0o666); !driveFull(err) {
				t.Fatalf("the drive is not full: %v", err)
			}
			l := openAt(t, dir)
			wantReadable(t, l)
			folder := l.abs(get(t, l, 2).Folder)
			must(t, l.Purge(t.Context(), 2))
			if _, err := l.Get(t.Context(), 2); !errors.Is(err, ErrNotFound) || exists(folder) {
				t.Errorf("after the purge: %v", err)
			}
			must(t, errors.Join(l.Close(), os.Remove(filler)))
			l = openAt(t, dir)
			wantEqual(t, search(t, l, Query{Removed: true}), nil)
			wantWhole(t, l)
			must(t, l.Close())
		}
	})
}
