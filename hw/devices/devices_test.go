package devices

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/virtual"
)

func TestRecognise(t *testing.T) {
	var got []string
	for _, d := range recognise([]usbPort{
		{"COM3", "0403:6015", "SCP-JIMA", ""},
		{"/dev/ttyUSB0", "0403:6015", "", "Supercard Pro"},
		{"/dev/ttyUSB1", "0403:6015", "DN05", "FT231X USB UART"},
		{"/dev/tty.usbserial-SCP_JIM", "0403:6015", "SCP-JIM", ""},
		{"/dev/ttyACM0", "1209:4d69", "GW01", "Greaseweazle"},
		{"/dev/ttyACM1", "1209:0001", "42", "Someone's test gadget"},
		{"/dev/ttyACM2", "239A:0001", "", "Floppy GW-compat"},
	}) {
		got = append(got, d.Title)
	}
	want := []string{"SuperCard Pro on COM3", "SuperCard Pro on /dev/ttyUSB0", "Greaseweazle on /dev/ttyACM0", "Greaseweazle on /dev/ttyACM2"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestWatchReportsOnlyChanges(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	looks, board := 0, []Device{{Port: "COM3"}}
	var counts []int
	watch(ctx, func() ([]Device, error) {
		switch looks++; {
		case looks == 3:
			return nil, errors.New("half gone")
		case looks >= 2 && looks <= 4:
			return board, nil
		case looks > 5:
			cancel()
		}
		return nil, nil
	}, time.Microsecond, func(now []Device) { counts = append(counts, len(now)) })
	if !slices.Equal(counts, []int{1, 0}) {
		t.Errorf("got %v", counts)
	}
}

func TestOpenSaysWhatIsWrong(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes.txt")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for port, want := range map[string]string{file: errNotSerial.Error(), file + "x": errNoPort.Error(), "demo:amiga": "demo:worn"} {
		if _, err := Open(t.Context(), port, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", port, err)
		}
	}
	mute := virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{})
	mute.Inject(virtual.Stall, 0)
	link := &hw.Link{Port: virtual.Plug(virtual.SuperCardPro, mute), Timeout: 200 * time.Millisecond}
	if _, err := Connect(t.Context(), link, hw.Config{}); !errors.Is(err, errNotABoard) {
		t.Errorf("a silent port gave %v", err)
	}
}
