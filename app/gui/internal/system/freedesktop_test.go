//go:build !windows && !darwin

package system

import (
	"bufio"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/godbus/dbus/v5"

	"halftrack/formats/corpustest"
)

// privateBus starts a session bus that has no services, and connects to it.
func privateBus(t *testing.T) *dbus.Conn {
	corpustest.Tool(t, "dbus-daemon")
	dir := t.TempDir()
	config := `<busconfig><listen>unix:tmpdir=` + os.TempDir() + `</listen><policy context="default">
		<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`
	if err := os.WriteFile(filepath.Join(dir, "bus.conf"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	daemon := exec.CommandContext(t.Context(), "dbus-daemon", "--nofork", "--print-address", "--config-file="+filepath.Join(dir, "bus.conf"))
	daemon.Cancel = func() error { return daemon.Process.Signal(os.Interrupt) }
	out, err := daemon.StdoutPipe()
	if err == nil {
		err = daemon.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = daemon.Wait() })
	address, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", strings.TrimSpace(address))
	bus, err := sessionBus(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return bus
}

// A portal answers each request before the call returns: with its title as the
// URI, or as cancelled if it has none.
type portal struct{ bus *dbus.Conn }

func (p portal) OpenFile(_, title string, _ map[string]dbus.Variant) (dbus.ObjectPath, *dbus.Error) {
	status := uint32(0)
	if title == "" {
		status = 1
	}
	for path, uri := range map[dbus.ObjectPath]string{"/request/other": "file:///wrong", "/request/ours": title} {
		if err := p.bus.Emit(path, requestInterface+".Response", status, map[string]dbus.Variant{"uris": dbus.MakeVariant([]string{uri})}); err != nil {
			return "", dbus.MakeFailedError(err)
		}
	}
	return "/request/ours", nil
}

func TestChoosingThroughThePortal(t *testing.T) {
	bus := privateBus(t)
	if _, err := Choose(t.Context(), Request{}); !errors.Is(err, ErrNone) {
		t.Errorf("without a portal: %v", err)
	}
	_, err := bus.RequestName(portalName, 0)
	if err = errors.Join(err, bus.Export(portal{bus}, portalPath, chooserInterface)); err != nil {
		t.Fatal(err)
	}
	for uri, want := range map[string]string{"file:///disks/C++%20f%C3%BCr%20alle.d64": "/disks/C++ für alle.d64", "": ""} {
		if got, err := Choose(t.Context(), Request{Title: uri, Extensions: []string{".d64"}}); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}
