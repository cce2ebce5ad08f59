// Package codecs lists the encodings.
package codecs

import (
	"cmp"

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
		apple.RWTS18,
	}
}

// Traits returns what is known of the machines that use an encoding. For an
// unknown encoding, or none, it is the zero value.
func Traits(e disk.Encoding) encoding.Traits {
	codec := For(e)
	if codec == nil {
		return encoding.Traits{}
	}
	return codec.Traits
}

// Family gives one name to the encodings that can share a disk as one format.
func Family(e disk.Encoding) disk.Encoding { return cmp.Or(Traits(e).SharesDiskWith, e) }

// ForScheme returns the codec of an encoding with its parameters, or nil.
func ForScheme(s disk.Scheme) *encoding.Codec {
	codec := For(s.Encoding)
	if codec == nil || codec.Variant == nil || s.Parameters == (disk.Parameters{}) {
		return codec
	}
	return codec.Variant(s.Parameters)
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
