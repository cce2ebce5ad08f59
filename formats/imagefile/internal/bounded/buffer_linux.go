package bounded

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// newBuffer returns an empty buffer with room for size bytes. A large one asks
// for huge pages: faulting in small ones takes longer than reading the file.
func newBuffer(size int) []byte {
	const hugePage, heapStep, heapPage = 2 << 20, 4 << 20, 8 << 10
	if size < hugePage {
		return make([]byte, 0, size)
	}
	// Go's heap grows in steps. A buffer that just starts another step leaves the rest of
	// it for what decoding allocates next, so the advice takes that in too. Memory
	// that is never touched costs nothing, and if the heap lies otherwise only time is lost.
	buffer := make([]byte, (size+hugePage+heapStep-1)&^(heapStep-1)+heapPage)
	start := uintptr(unsafe.Pointer(&buffer[0]))
	skip := int(-start % hugePage)
	advised := (len(buffer) - skip + 2*heapStep) &^ (hugePage - 1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+uintptr(skip), uintptr(advised), unix.MADV_HUGEPAGE) // It is only advice.
	return buffer[skip : skip : skip+size]
}
