// Package docs holds the manual, which is built into the program for its Help menu.
package docs

import "embed"

// Pages holds the manual's pages, in Markdown, and their pictures.
//
//go:embed *.md images/*.png
var Pages embed.FS
