// Package uikit holds what the window's screens share: the theme, dialogs,
// small pieces of layout, and work in the background.
package uikit

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"halftrack/widgets/diskdraw"
)

// A Look chooses between light and dark.
type Look string

// The looks.
const (
	SystemLook Look = ""
	LightLook  Look = "light"
	DarkLook   Look = "dark"
)

// Theme returns Halftrack's theme, which is denser than Fyne's own.
func Theme(look Look) fyne.Theme { return halftrackTheme{theme.DefaultTheme(), look} }

type halftrackTheme struct {
	fyne.Theme
	look Look
}

func (t halftrackTheme) Color(name fyne.ThemeColorName, variant fyne.ThemeVariant) color.Color {
	switch t.look {
	case LightLook:
		variant = theme.VariantLight
	case DarkLook:
		variant = theme.VariantDark
	}
	pick := func(light, dark uint32) color.Color {
		c := light
		if variant == theme.VariantDark {
			c = dark
		}
		return color.NRGBA{uint8(c >> 24), uint8(c >> 16), uint8(c >> 8), uint8(c)}
	}
	switch name {
	case theme.ColorNameBackground:
		return diskdraw.Background(variant == theme.VariantDark)
	case theme.ColorNameForeground:
		// Fyne gives a menu's shortcuts the low byte of 95% of this alpha, which
		// makes them all but invisible if it is exactly opaque.
		r, g, b, _ := pick(0x1B222BFF, 0xE8ECF1FF).RGBA()
		return color.RGBA64{uint16(r), uint16(g), uint16(b), 0xFF78}
	case theme.ColorNamePrimary, theme.ColorNameHyperlink:
		return pick(0x13787AFF, 0x3DB8B5FF)
	case theme.ColorNameForegroundOnPrimary:
		return pick(0xFFFFFFFF, 0x071516FF)
	case theme.ColorNameFocus, theme.ColorNameSelection:
		return pick(0x13787A38, 0x3DB8B548)
	case theme.ColorNameButton, theme.ColorNameHeaderBackground:
		return pick(0xE2E7EDFF, 0x29323DFF)
	case theme.ColorNameDisabledButton:
		return pick(0xEEF1F4FF, 0x1B2129FF)
	case theme.ColorNameInputBackground:
		return pick(0xE9EDF1FF, 0x242C36FF)
	case theme.ColorNameMenuBackground, theme.ColorNameOverlayBackground:
		return pick(0xFFFFFFFF, 0x191E26FF)
	case theme.ColorNameInputBorder:
		return pick(0xB9C2CDFF, 0x4A5665FF)
	case theme.ColorNameSeparator:
		return pick(0xD5DAE1FF, 0x2C3540FF)
	case theme.ColorNameDisabled, theme.ColorNamePlaceHolder: // Also the colour of secondary text.
		return pick(0x687382FF, 0x8A95A3FF)
	case theme.ColorNameSuccess:
		return pick(0x13787AFF, 0x4CC6B9FF)
	case theme.ColorNameWarning:
		return pick(0x9A5B00FF, 0xF4C04EFF)
	case theme.ColorNameError:
		return pick(0xC2410CFF, 0xFF8548FF)
	}
	return t.Theme.Color(name, variant)
}

func (t halftrackTheme) Size(name fyne.ThemeSizeName) float32 {
	switch name {
	case theme.SizeNameText:
		return 13
	case theme.SizeNameInnerPadding:
		return 7
	case theme.SizeNameSubHeadingText:
		return 17
	case theme.SizeNameInlineIcon:
		return 18
	}
	return t.Theme.Size(name)
}
