// Package codecs lists the encodings.
package codecs

import (
	"halftrack/formats/disk"
	"halftrack/formats/encoding"
	"halftrack/formats/encoding/amiga"
	"halftrack/formats/encoding/apple"
	"halftrack/formats/encoding/brother"
	"halftrack/formats/encoding/commodore"
	"halftrack/formats/encoding/ibm"
)

// All returns every codec.
func All() []*encoding.Codec {
	return []*encoding.Codec{
		commodore.Codec, apple.SixAndTwo, apple.FiveAndThree, apple.Macintosh, ibm.FM, ibm.MFM, amiga.Codec, brother.Codec,
	}
}

// For returns the codec of an encoding, or nil.
func For(e disk.Encoding) *encoding.Codec {
	for _, codec := range All() {
		if codec.Encoding == e {
			return codec
		}
	}
	return nil
}
