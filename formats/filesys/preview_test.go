package filesys_test

import (
	"testing"

	"halftrack/formats/filesys"
	"halftrack/formats/filesys/volume"
)

func TestPreviews(t *testing.T) {
	for _, c := range []struct {
		content    volume.Content
		charset    filesys.Charset
		data, want string
	}{
		{volume.CommodoreProgram, volume.PETSCII, "\x01\x08\x0F\x08\x0A\x00\x99\"\x93\x99\xD3\":\x89\xFF\x00\x00\x00", "10 PRINT\"{CLR}{LT GRN}♥\":GOTOπ\n"},
		{volume.CommodoreProgram, volume.PETSCII, "\x00\xC0\xA9\x00\x8D\x20\xD0\x00\x01\x60", ""},
		{volume.Applesoft, volume.Apple, "\x0D\x08\x64\x00\x97:\xBA\"A\x07\"\x00\x00\x00", "100 HOME : PRINT \"A^G\"\n"},
		{volume.IntegerBASIC, volume.Apple, "\x10\x0A\x00\xC1\xB1\x71\xB3\x2C\x01\x03\x61\x28\xB1\xB2\x29\x01", "10 A1=300: PRINT \"12\"\n"},
		{volume.Undeclared, volume.PETSCII, "\xC8ELLO \x5C1\r", "Hello £1\n"},
		{volume.Text, volume.Apple, "\xC8\xE9\x8D\x9B", "Hi\n."},
		{volume.Undeclared, volume.ATASCII, "READY\x9B", "READY\n"},
		{volume.Undeclared, volume.CP437, "Stra\xE1e 12\r\nBonn\r\n\x1A", "Straße 12\nBonn\n"},
		{volume.Undeclared, volume.AtariST, "Stra\x9Ee 12", "Straße 12"},
		{volume.Undeclared, volume.Latin1, "Stra\xDFe 12\n", "Straße 12\n"},
		{volume.Text, volume.MacRoman, "Stra\xA7e\r", "Straße\n"},
		{volume.Undeclared, volume.CP437, noise(1, 500), ""},
		{volume.Undeclared, volume.PETSCII, noise(1, 500), ""},
	} {
		f := &filesys.File{Content: c.content, Charset: c.charset}
		f.SetData(volume.Fork{[]byte(c.data)})
		same(t, c.charset.String(), filesys.Preview(f), c.want)
	}
}

func FuzzPreview(f *testing.F) {
	f.Add([]byte("\x01\x08\x08\x08\x0A\x00\x99\"\x00\x00\x00"), byte(volume.CommodoreProgram), byte(volume.PETSCII))
	f.Add([]byte("\x07\x0A\x00\xB3\x2C\x01\x01"), byte(volume.IntegerBASIC), byte(volume.Apple))
	f.Fuzz(func(t *testing.T, data []byte, content, charset byte) {
		file := &filesys.File{Content: volume.Content(content) % (volume.PascalText + 1), Charset: volume.Charset(charset) % (volume.MacRoman + 1)}
		file.SetData(volume.Fork{data})
		for _, r := range filesys.Preview(file) {
			if r < ' ' && r != '\n' && r != '\t' || r >= 0x7F && r < 0xA0 {
				t.Fatalf("the preview has the control character %q", r)
			}
		}
	})
}

// The search for text relies on this, since it counts what does not print before it knows the case.
func TestBothCasesOfPETSCIIPrintTheSameBytes(t *testing.T) {
	for b := range 256 {
		if volume.PETSCII.Prints(byte(b)) != volume.PETSCIILower.Prints(byte(b)) {
			t.Errorf("they differ in %#x", b)
		}
	}
}
