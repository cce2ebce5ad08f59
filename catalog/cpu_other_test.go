//go:build !unix

package catalog

import "testing"

// reportCPU has no figure to add on this system.
func reportCPU(*testing.B) func() { return func() {} }
