package imagefile

// sectorKinds lists the kinds of file that hold sectors. Of those that can hold
// a disk, its usual one comes first.
func sectorKinds() []kind {
	return []kind{}
}
