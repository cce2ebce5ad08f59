package bounded

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// newBuffer returns an empty buffer with room for size bytes. A large one asks
// for huge pages: faulting in small ones takes longer than reading the file.
func newBuffer(size int) []byte {
	const hugePage = 2 << 20
	if size < hugePage {
		return make([]byte, 0, size)
	}
	whole := (size + hugePage - 1) &^ (hugePage - 1)
	buffer := make([]byte, whole+hugePage)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % hugePage)
	_ = unix.Madvise(buffer[skip:skip+whole], unix.MADV_HUGEPAGE) // It is only advice.
	return buffer[skip : skip : skip+size]
}
