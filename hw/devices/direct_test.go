package devices

import (
	"errors"
	"slices"
	"testing"
	"time"

	"halftrack/formats/disk"
	"halftrack/hw"
	"halftrack/hw/internal/d2xx"
	"halftrack/hw/virtual"
)

// A fakeLibrary behaves as FTDI documents ftd2xx.dll, with a virtual SuperCard
// Pro at location 0x21 and an unrelated gadget beside it.
type fakeLibrary struct {
	*testing.T
	drive   *virtual.Drive
	board   hw.Port
	queue   []byte
	timeout time.Duration
}

const fakeLocation = 0x21

func (f *fakeLibrary) load() (d2xx.Library, error)              { return f, nil }
func (f *fakeLibrary) CreateDeviceInfoList() (int, d2xx.Status) { return 2, d2xx.OK }

func (f *fakeLibrary) GetDeviceInfoDetail(index int) (d2xx.Info, d2xx.Status) {
	switch {
	case index == 0:
		return d2xx.Info{ID: 0x04036015, Location: 0x11, Serial: "DN05", Description: "FT231X USB UART"}, d2xx.OK
	case f.board != nil:
		return d2xx.Info{Open: true}, d2xx.OK
	}
	return d2xx.Info{ID: 0x04036015, Location: fakeLocation, Serial: "SCP-JIM", Description: "SuperCard Pro"}, d2xx.OK
}

func (f *fakeLibrary) OpenEx(location uint32) (d2xx.Handle, d2xx.Status) {
	switch {
	case location != fakeLocation:
		return 0, d2xx.NotFound
	case f.board != nil:
		return 0, d2xx.NotOpened
	}
	f.board = virtual.Plug(virtual.SuperCardPro, f.drive)
	return 1, d2xx.OK
}

func (f *fakeLibrary) SetLatencyTimer(d2xx.Handle, uint8) d2xx.Status           { return d2xx.OK }
func (f *fakeLibrary) SetUSBParameters(d2xx.Handle, uint32, uint32) d2xx.Status { return d2xx.OK }
func (f *fakeLibrary) Purge(d2xx.Handle, uint32) d2xx.Status                    { return d2xx.OK }
func (f *fakeLibrary) GetQueueStatus(d2xx.Handle) (int, d2xx.Status)            { return len(f.queue), d2xx.OK }

func (f *fakeLibrary) SetTimeouts(_ d2xx.Handle, readMS, _ uint32) d2xx.Status {
	f.timeout = time.Duration(readMS) * time.Millisecond
	return d2xx.OK
}

func (f *fakeLibrary) Read(_ d2xx.Handle, buf []byte) (int, d2xx.Status) {
	if f.timeout == 0 || len(buf) > max(len(f.queue), 1) {
		f.Errorf("a read of %d bytes would wait out a timeout of %v", len(buf), f.timeout)
	}
	if len(f.queue) == 0 {
		transfer := make([]byte, 4096)
		_ = f.board.SetReadTimeout(f.timeout) // A pipe takes any.
		n, err := f.board.Read(transfer)
		if err != nil {
			return 0, d2xx.IOError
		}
		f.queue = transfer[:n]
	}
	n := copy(buf, f.queue)
	f.queue = f.queue[n:]
	return n, d2xx.OK
}

func (f *fakeLibrary) Write(_ d2xx.Handle, data []byte) (int, d2xx.Status) {
	n, err := f.board.Write(data)
	if err != nil {
		return 0, d2xx.IOError
	}
	return n, d2xx.OK
}

func (f *fakeLibrary) Close(d2xx.Handle) d2xx.Status {
	_ = f.board.Close() // A pipe always closes.
	f.board = nil
	return d2xx.OK
}

func TestASuperCardWithoutACOMPortIsReachedThroughTheLibrary(t *testing.T) {
	library := &fakeLibrary{T: t, drive: virtual.NewDrive(virtual.NewMedium(&disk.Disk{}), virtual.Options{RPM: 360})}
	found := withDirect(nil, library.load)
	if len(found) != 1 || found[0].Port != "ftdi:21" {
		t.Fatalf("found %v", found)
	}
	port, err := openDirect(library.load, found[0].Port)
	if err != nil {
		t.Fatal(err)
	}
	board, err := Connect(t.Context(), &hw.Link{Port: port}, hw.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer board.Close()
	if err := board.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	if flux, err := board.Read(t.Context(), hw.ReadRequest{Revolutions: 2}); err != nil || int(hw.RPM(flux)+0.5) != 360 || len(flux.Cells) < 50000 {
		t.Fatalf("reading gave %v", err)
	}
	if during := withDirect(nil, library.load); !slices.Equal(during, found) {
		t.Errorf("while it was open, the list was %v", during)
	}
	for name, want := range map[string]error{"ftdi:21": errBusy, "ftdi:7": errNoPort, "ftdi:?": errNoPort} {
		if _, err := openDirect(library.load, name); !errors.Is(err, want) {
			t.Errorf("%s gave %v", name, err)
		}
	}
	library.drive.Inject(virtual.Unplug, 0)
	if err := board.Seek(t.Context(), 5, 0); !errors.Is(err, hw.ErrUnplugged) {
		t.Errorf("unplugging gave %v", err)
	}
}

func TestTheLibraryIsNotUsedBesideACOMPort(t *testing.T) {
	serial := recognise([]usbPort{{"COM3", "0403:6015", "SCP-JIMA", ""}})
	if found := withDirect(serial, (&fakeLibrary{T: t}).load); len(found) != 1 {
		t.Errorf("found %v", found)
	}
	absent := func() (d2xx.Library, error) { return nil, d2xx.ErrNoLibrary }
	if _, err := openDirect(absent, "ftdi:21"); !errors.Is(err, errNoDriver) || len(withDirect(nil, absent)) > 0 {
		t.Errorf("without the library: %v", err)
	}
}
