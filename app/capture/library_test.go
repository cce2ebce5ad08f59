package capture

import (
	"os"
	"runtime"
	"testing"
	"time"

	"halftrack/catalog"
	"halftrack/hw/devices"
)

func openLibrary(t *testing.T, dir string) *catalog.Library {
	library, err := catalog.Open(dir, catalog.Options{})
	must(t, err)
	t.Cleanup(func() { _ = library.Close() })
	return library
}

func imageDemo(t *testing.T, library *catalog.Library, port string, settings Settings) *Capture {
	c, err := ForLibrary(library, Job{Settings: settings, Device: port})
	must(t, err)
	board, err := devices.Open(t.Context(), port, devices.Options{Config: settings.Config()})
	must(t, err)
	defer board.Close()
	must(t, c.Run(t.Context(), board, func(Event) {}))
	return c
}

func TestACrashAfterFilingAddsNothingTwice(t *testing.T) {
	t.Parallel()
	library := openLibrary(t, t.TempDir())
	c := imageDemo(t, library, "demo", Settings{Tracks: 2, Sides: 1, Revolutions: 2})
	path := c.Path()
	journal, err := os.ReadFile(path)
	must(t, err)
	first, err := c.File(t.Context(), library, catalog.Details{})
	must(t, err)
	must(t, os.WriteFile(path, journal, 0o600))
	c, err = Open(Unfinished(library)[0])
	must(t, err)
	second, err := c.File(t.Context(), library, catalog.Details{})
	if must(t, err); !second.Already || second.Record.ID != first.Record.ID || second.Disk == nil || len(Unfinished(library)) > 0 {
		t.Errorf("filed again as %+v", second)
	}
}

// The test is not parallel, since it counts the whole process.
func TestManyCapturesLeaveNothingBehind(t *testing.T) {
	const warmUp = 3
	count, settings := 4, Settings{Tracks: 3, Sides: 1, Revolutions: 2}
	if os.Getenv(longEnv) != "" {
		count, settings = 200, Defaults()
	}
	library, demos := openLibrary(t, t.TempDir()), devices.Demos()
	var heap, goroutines int
	for i := range warmUp + count {
		if i == warmUp {
			heap, goroutines = liveHeap(), runtime.NumGoroutine()
		}
		filed, err := imageDemo(t, library, demos[i%len(demos)].Port, settings).File(t.Context(), library, catalog.Details{})
		must(t, err)
		// The records stay, but their flux would fill the disk.
		for _, f := range filed.Record.Files() {
			must(t, os.Remove(library.Path(filed.Record, f)))
		}
	}
	// The last virtual board ends a moment after its port closes.
	for deadline := time.Now().Add(time.Minute); runtime.NumGoroutine() > goroutines && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	after := liveHeap()
	t.Logf("%d captures: heap %d to %d bytes, goroutines %d to %d", count, heap, after, goroutines, runtime.NumGoroutine())
	if after > heap+2<<20 || runtime.NumGoroutine() > goroutines {
		t.Error("captures leave something behind")
	}
}

func liveHeap() int {
	// The second collection empties the pools.
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}
