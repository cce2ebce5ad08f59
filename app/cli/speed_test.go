package cli

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"halftrack/formats/corpustest"
)

// BenchmarkConvert times convert on real captures, without the program's start.
func BenchmarkConvert(b *testing.B) {
	for _, c := range []struct{ name, source, output string }{
		{"superdom", "apple2/superdom.scp.zip", "out.do"},
		{"elephant", "apple2/elephant.scp.zip", "out.do"},
		{"pc", "clean/pc.scp.gz", "out.img"},
	} {
		b.Run(c.name, func(b *testing.B) {
			data, dir := corpustest.Unpacked(b, c.source), b.TempDir()
			input := filepath.Join(dir, "in.scp")
			if err := os.WriteFile(input, data, 0o600); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				args := []string{"convert", input, filepath.Join(dir, c.output)}
				if status := Run(b.Context(), args, io.Discard, io.Discard, nil); status != exitDone && status != exitIncomplete {
					b.Fatalf("exit status %d", status)
				}
			}
		})
	}
}
