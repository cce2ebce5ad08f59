package library

import (
	"context"
	"image"
	"image/color"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"golang.org/x/image/draw"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
	"halftrack/formats/disk"
	"halftrack/formats/engine"
	"halftrack/formats/filesys"
	"halftrack/formats/imagefile"
)

// A cover is what the wall shows of a disk: a picture, or else the names of its
// first files for a label.
type cover struct {
	picture image.Image
	files   []string
}

// loadCover prefers a disk's photograph to a picture that is stored on it. A
// file that cannot be read gives no cover, and opening the disk says why.
func loadCover(ctx context.Context, lib *catalog.Library, key coverKey) cover {
	r, err := lib.Get(ctx, key.id)
	if err != nil {
		return cover{}
	}
	var c cover
	// What lies at the top of a disk says more than the first folder's contents.
	entries := slices.Clone(r.Contents.Entries)
	slices.SortStableFunc(entries, func(a, b catalog.Entry) int { return strings.Count(a.Path, "/") - strings.Count(b.Path, "/") })
	for _, entry := range entries[:min(len(entries), labelLines)] {
		c.files = append(c.files, entry.Path)
	}
	if key.trackView {
		c.picture, _ = lib.Thumbnail(ctx, key.id)
	}
	for i := 0; c.picture == nil && i < len(r.Photos); i++ {
		c.picture, _ = lib.Photo(r, r.Photos[i])
	}
	if c.picture == nil {
		c.picture = pictureOnDisk(ctx, lib, r)
	}
	c.picture = shrunk(c.picture, key.pixels)
	return c
}

// pictureOnDisk returns the most detailed of the first pictures among a disk's files, or nil.
func pictureOnDisk(ctx context.Context, lib *catalog.Library, r *catalog.Record) image.Image {
	// A screenful takes at least this many bytes on every machine whose pictures can be drawn.
	const smallestPicture, mostCompared = 8000, 6
	if !slices.ContainsFunc(r.Contents.Entries, func(e catalog.Entry) bool { return e.Size >= smallestPicture }) {
		return nil
	}
	d, err := quickLoad(ctx, lib, r)
	if err != nil {
		return nil
	}
	volume, err := filesys.Read(d)
	if err != nil {
		return nil
	}
	var pictures []image.Image
	for i := 0; i < len(volume.Files) && len(pictures) < mostCompared; i++ {
		picture := filesys.Picture(volume.Files[i])
		if picture != nil && !volume.Files[i].Damaged && !looksLikeNoise(picture) {
			pictures = append(pictures, picture)
		}
	}
	if len(pictures) == 0 {
		return nil
	}
	return slices.MinFunc(pictures, func(a, b image.Image) int { return plainness(a) - plainness(b) })
}

// quickLoad reads a disk's derived sector image if it has one, since decoding its flux takes seconds.
func quickLoad(ctx context.Context, lib *catalog.Library, r *catalog.Record) (*disk.Disk, error) {
	if file, ok := r.Derived(catalog.ImageFile); ok {
		return imagefile.Load(ctx, engine.Options{}, lib.Path(r, file))
	}
	return lib.Load(ctx, r.ID)
}

// sampleGrid is how many points of a picture are looked at, across and down.
const sampleGrid = 32

// sampleAt returns the colour at a point of the grid, moved by some pixels.
func sampleAt(picture image.Image, i int, by image.Point) color.Color {
	area := picture.Bounds()
	point := area.Min.Add(by).Add(image.Pt(i%sampleGrid*area.Dx()/sampleGrid, i/sampleGrid*area.Dy()/sampleGrid))
	return color.RGBAModel.Convert(picture.At(point.X, point.Y))
}

// plainness counts the samples of a picture that have its commonest colour.
func plainness(picture image.Image) int {
	counts, most := map[color.Color]int{}, 0
	for i := range sampleGrid * sampleGrid {
		colour := sampleAt(picture, i, image.Point{})
		counts[colour]++
		most = max(most, counts[colour])
	}
	return most
}

// looksLikeNoise recognises a program or a table that has the size and address
// of a picture: hardly any point has the colour of those near it. The distance
// is even, so that a dithered area counts as one colour.
func looksLikeNoise(picture image.Image) bool {
	const distance = 4
	alike := 0
	for i := range sampleGrid * sampleGrid {
		colour := sampleAt(picture, i, image.Point{})
		if colour == sampleAt(picture, i, image.Pt(distance, 0)) && colour == sampleAt(picture, i, image.Pt(0, distance)) {
			alike++
		}
	}
	return 3*alike < sampleGrid*sampleGrid
}

// shrunk scales a picture down, so that the UI thread need not. It takes nil too.
func shrunk(picture image.Image, longest int) image.Image {
	if picture == nil {
		return nil
	}
	// The smooth scaler reads every pixel, which is slow on a camera's photograph.
	return scaled(scaled(picture, 4*longest, draw.ApproxBiLinear), longest, draw.BiLinear)
}

func scaled(picture image.Image, longest int, scaler draw.Scaler) image.Image {
	size := picture.Bounds().Size()
	side := max(size.X, size.Y)
	if side <= longest {
		return picture
	}
	small := image.NewRGBA(image.Rect(0, 0, max(size.X*longest/side, 1), max(size.Y*longest/side, 1)))
	scaler.Scale(small, small.Rect, picture, picture.Bounds(), draw.Src, nil)
	return small
}

func newPicture(size float32) *canvas.Image {
	picture := &canvas.Image{FillMode: canvas.ImageFillContain}
	picture.SetMinSize(fyne.NewSquareSize(size))
	return picture
}

func setPicture(picture *canvas.Image, to image.Image) {
	if picture.Image != to {
		picture.Image = to
		picture.Refresh()
	}
	uikit.Show(to != nil, picture)
}
