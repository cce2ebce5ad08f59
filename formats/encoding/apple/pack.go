package apple

// A 6-and-2 sector is 86 values that hold the low two bits of three bytes
// each, swapped, and then the high six bits of every byte.
const lows62 = 86

func swap2(b byte) byte { return b&1<<1 | b>>1&1 }

func pack62(data []byte) []byte {
	values := make([]byte, lows62+256)
	for i, b := range data {
		values[i%lows62] |= swap2(b) << (2 * (i / lows62))
		values[lows62+i] = b >> 2
	}
	return values
}

func unpack62(values []byte) []byte {
	data := make([]byte, 256)
	for third := range 3 {
		part, highs := data[third*lows62:min((third+1)*lows62, 256)], values[(third+1)*lows62:]
		for i := range part {
			part[i] = highs[i]<<2 | swap2(values[i]>>(2*third&7))
		}
	}
	return data
}

// A 5-and-3 sector is 154 values of low bits, stored last first, and then the
// high five bits of every byte. Bytes go in 51 groups of five, the first group
// in the last column; the three low values of a column hold the low bits of
// its first three bytes, and one bit each of the other two.
const (
	lows53  = 154
	columns = 51
)

func lowAt(row, column int) int { return lows53 - 1 - row*columns - column }

func pack53(data []byte) []byte {
	values := make([]byte, lows53+256)
	for group := range columns {
		five, column := data[5*group:], columns-1-group
		for row := range 5 {
			values[lows53+row*columns+column] = five[row] >> 3
		}
		for row := range 3 {
			values[lowAt(row, column)] = five[row]&7<<2 | five[3]>>(2-row)&1<<1 | five[4]>>(2-row)&1
		}
	}
	values[0], values[lows53+255] = data[255]&7, data[255]>>3
	return values
}

func unpack53(values []byte) []byte {
	data := make([]byte, 256)
	for group := range columns {
		five, column := data[5*group:], columns-1-group
		for row := range 5 {
			five[row] = values[lows53+row*columns+column] << 3
		}
		for row := range 3 {
			low := values[lowAt(row, column)]
			five[row] |= low >> 2
			five[3] |= low >> 1 & 1 << (2 - row)
			five[4] |= low & 1 << (2 - row)
		}
	}
	data[255] = values[lows53+255]<<3 | values[0]&7
	return data
}
