package amigados

import "halftrack/formats/filesys/volume"

func (r *reader) readFile(f *volume.File, header int) {
	w := r.Walk(f)
	size, payload := volume.BE32(r.Device[header].Data[atSize:]), blockSize-ofsHeader
	if r.fast {
		payload = blockSize
	}
	count := (size + payload - 1) / payload
	fork := w.Blocks(r.dataBlocks(f, w, header, count), count*blockSize)
	if !r.fast {
		for i, block := range fork {
			if long(block, 0) != dataBlock || !sums(block) {
				f.Damage("a block of it fails the file system's checksum")
			}
			fork[i] = block[ofsHeader:]
		}
	}
	f.SetData(fork.Slice(0, size))
}

// dataBlocks lists up to count blocks from a header and its extensions, whose tables run backwards.
func (r *reader) dataBlocks(f *volume.File, w *volume.Walk, header, count int) []int {
	var blocks []int
	for n := header; n != 0; {
		list := w.Block(n)
		if list == nil {
			break
		}
		if n != header && (long(list, 0) != listBlock || !sums(list)) {
			f.Damage("its list of blocks is not valid")
			break
		}
		for i := range min(long(list, atCount), tableSize) {
			blocks = append(blocks, long(list, atTable+4*(tableSize-1-i)))
		}
		if len(blocks) >= count {
			break
		}
		n = long(list, atExtension)
	}
	return blocks
}
