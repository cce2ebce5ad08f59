package library

import (
	"context"
	"image"
	"slices"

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
	for _, entry := range r.Contents.Entries[:min(len(r.Contents.Entries), labelLines)] {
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
		if picture := filesys.Picture(volume.Files[i]); picture != nil && !volume.Files[i].Damaged {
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

// plainness counts, on a coarse grid, the points of a picture that have its commonest colour.
func plainness(picture image.Image) int {
	const grid = 24
	area, counts, most := picture.Bounds(), map[[3]uint32]int{}, 0
	for i := range grid * grid {
		r, g, b, _ := picture.At(area.Min.X+i%grid*area.Dx()/grid, area.Min.Y+i/grid*area.Dy()/grid).RGBA()
		colour := [3]uint32{r, g, b}
		counts[colour]++
		most = max(most, counts[colour])
	}
	return most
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
