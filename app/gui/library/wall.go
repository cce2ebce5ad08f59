package library

import (
	"context"
	"image"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
	"golang.org/x/image/draw"

	"halftrack/app/gui/uikit"
	"halftrack/catalog"
)

// A wall shows each disk as its thumbnail.
type wall struct {
	widget.GridWrap
	browser *browser
	// pictures holds nil for a disk that has none. wanted lists those to draw, the last first.
	pictures map[pictureKey]image.Image
	wanted   []pictureKey
	drawing  bool
}

// A pictureKey changes when a disk gets another capture.
type pictureKey struct {
	id       int64
	captures int
}

// mostPictures bounds the wall's memory.
const mostPictures = 300

func newWall(b *browser) *wall {
	w := &wall{browser: b, pictures: map[pictureKey]image.Image{}}
	w.Length, w.UpdateItem = func() int { return len(b.ids) }, showItem
	w.CreateItem = func() fyne.CanvasObject {
		picture, title, quality := newPicture(128), uikit.Line(""), uikit.Line("")
		title.Alignment, quality.Alignment, quality.SizeName = fyne.TextAlignCenter, fyne.TextAlignCenter, theme.SizeNameCaptionText
		blank := container.NewCenter(container.NewGridWrap(fyne.NewSquareSize(48), widget.NewIcon(theme.NewDisabledResource(theme.DocumentSaveIcon()))))
		face := container.NewBorder(uikit.Strut(146, 2), uikit.Tight(title, quality), nil, nil, blank, picture)
		return newItem(b, face, func(row catalog.Row) {
			if row.ID == 0 {
				title.SetText("")
			} else {
				title.SetText(shortened(row.Name(), 100))
			}
			showQuality(quality, row)
			setPicture(picture, w.picture(row))
			uikit.Show(picture.Image == nil, blank)
		})
	}
	w.ExtendBaseWidget(w)
	return w
}

// FocusGained leaves out the grid's own cursor, which would jump to its first item.
func (*wall) FocusGained()                           {}
func (w *wall) TypedKey(event *fyne.KeyEvent)        { w.browser.typed(event.Name, w.ColumnCount()) }
func (w *wall) TypedShortcut(shortcut fyne.Shortcut) { w.browser.shortcut(shortcut) }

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

// shrunk scales a picture down, so that the UI thread need not.
func shrunk(picture image.Image, longest int) image.Image {
	size := picture.Bounds().Size()
	side := max(size.X, size.Y)
	if side <= longest {
		return picture
	}
	small := image.NewRGBA(image.Rect(0, 0, max(size.X*longest/side, 1), max(size.Y*longest/side, 1)))
	draw.BiLinear.Scale(small, small.Rect, picture, picture.Bounds(), draw.Src, nil)
	return small
}

// picture returns a disk's thumbnail, or nil while it is being drawn.
func (w *wall) picture(row catalog.Row) image.Image {
	key := pictureKey{row.ID, row.Captures}
	picture, known := w.pictures[key]
	if !known && row.Captures > 0 && !slices.Contains(w.wanted, key) {
		// What has long been scrolled past is forgotten.
		w.wanted = append(w.wanted[max(len(w.wanted)-mostPictures/2, 0):], key)
		w.drawNext()
	}
	return picture
}

// drawNext draws a few pictures, since the wall is repainted after each batch.
func (w *wall) drawNext() {
	if w.drawing || len(w.wanted) == 0 {
		return
	}
	w.drawing = true
	keys := slices.Clone(w.wanted[max(len(w.wanted)-6, 0):])
	size := int(160 * max(w.browser.screen.host.Window.Canvas().Scale(), 1))
	uikit.Run(&w.browser.screen.tasks, func(ctx context.Context) (pictures []image.Image, _ error) {
		for _, key := range keys {
			picture, _ := w.browser.screen.host.Library.Thumbnail(ctx, key.id) // Opening the disk says what is wrong.
			if picture != nil {
				picture = shrunk(picture, size)
			}
			pictures = append(pictures, picture)
		}
		return pictures, nil
	}, func(pictures []image.Image, _ error) {
		for key := range w.pictures {
			if _, near := w.browser.rows[key.id]; len(w.pictures) > mostPictures && (!near || len(w.pictures) > mostPictures+50) {
				delete(w.pictures, key)
			}
		}
		for i, key := range keys {
			w.pictures[key] = pictures[i]
		}
		w.wanted, w.drawing = slices.DeleteFunc(w.wanted, func(key pictureKey) bool { return slices.Contains(keys, key) }), false
		w.browser.redraw()
		w.drawNext()
	})
}
