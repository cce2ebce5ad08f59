package imagefile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"halftrack/formats/engine"
	"halftrack/formats/imagefile"
)

// blankD64 writes the image of an empty 1541 disk into a new folder.
func blankD64() (dir, path string) {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	path = filepath.Join(dir, "games.d64")
	if err := os.WriteFile(path, make([]byte, 683*256), 0o666); err != nil {
		log.Fatal(err)
	}
	return dir, path
}

// Open reads a file, and the engine then finds its sectors. [imagefile.Load] does both.
func ExampleOpen() {
	dir, path := blankD64()
	defer func() { _ = os.RemoveAll(dir) }()

	im, err := imagefile.Open(path)
	if err != nil {
		fmt.Println(err)
		return
	}
	d, err := engine.Decode(context.Background(), engine.Options{}, im)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: %s, %s\n", im.Container, d.Format.Title, d.Verdict())
	// Output: D64: Commodore 1541, 683 of 683 sectors good
}

// The extension picks the kind of file. [imagefile.TargetFor] says beforehand what it would lose.
func ExampleSave() {
	dir, path := blankD64()
	defer func() { _ = os.RemoveAll(dir) }()

	d, err := imagefile.Load(context.Background(), engine.Options{}, path)
	if err != nil {
		fmt.Println(err)
		return
	}
	placements, err := imagefile.Save(filepath.Join(dir, "games.g64"), d)
	fmt.Println(len(placements), "sectors written; error:", err)
	// Output: 683 sectors written; error: <nil>
}
