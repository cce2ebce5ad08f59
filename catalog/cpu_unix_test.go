//go:build unix

package catalog

import (
	"syscall"
	"testing"
)

// reportCPU adds the user and system time of each round to a benchmark's figures,
// once the function that it returns is called. Other programs do not add to it.
func reportCPU(b *testing.B) func() {
	used := func() int64 {
		var usage syscall.Rusage
		must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return usage.Utime.Nano() + usage.Stime.Nano()
	}
	start := used()
	return func() { b.ReportMetric(float64(used()-start)/1e6/float64(b.N), "cpu-ms/op") }
}
