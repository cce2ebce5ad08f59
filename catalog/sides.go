package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"

	"halftrack/catalog/internal/lazy"
)

// LinkSides makes two records the sides of one disk, and frees their earlier
// partners. With 0 for b it only frees a.
func (l *Library) LinkSides(ctx context.Context, a, b int64) error {
	if a == b {
		return fmt.Errorf("disk %d cannot be its own flip side", a)
	}
	return l.write(ctx, func(c *change) error {
		if err := c.link(a, b); err != nil || b == 0 {
			return err
		}
		return c.link(b, a)
	})
}

func (c *change) link(id, partner int64) error {
	return c.alter(id, func(c *change, r *Record) error {
		old := r.FlipSide
		if old == partner {
			return nil
		}
		c.setFlipSide(r, partner)
		if other, err := c.get(old); err == nil && other.FlipSide == id {
			c.setFlipSide(other, 0)
			return c.put(other)
		}
		return nil
	})
}

func (c *change) setFlipSide(r *Record, partner int64) {
	detail := fmt.Sprintf("linked to its flip side #%d", partner)
	if partner == 0 {
		detail = fmt.Sprintf("unlinked from its flip side #%d", r.FlipSide)
	}
	r.FlipSide = partner
	c.log(r, EventEdited, detail)
}

// linkToFront links a captured side to the other. If that is gone the capture is still filed.
func (c *change) linkToFront(back, front int64) error {
	_, err := c.get(front)
	if front == back || errors.Is(err, ErrNotFound) {
		return nil
	}
	return cmp.Or(err, c.link(back, front), c.link(front, back))
}

// sideWords matches the ways in which a name tells the first side or the second.
var sideWords = [2]func() *regexp.Regexp{
	lazy.Regexp(`(?i)[\s,(_-]*(?:(?:\b|_)(?:side|seite|face)[\s_-]*[a1](?:\b|_)|(?:\b|_)front\)?$)\)?`),
	lazy.Regexp(`(?i)[\s,(_-]*(?:(?:\b|_)(?:side|seite|face)[\s_-]*[b2](?:\b|_)|(?:\b|_)back\)?$)\)?`),
}

// sideOf returns the side that a name tells, 0 or 1, and the name without it. The side is -1 if it tells none.
func sideOf(name string) (side int, rest string) {
	for side, words := range sideWords {
		if words().MatchString(name) {
			return side, oneLine(words().ReplaceAllString(name, " "))
		}
	}
	return -1, name
}

// sharedWithBack returns the details that hold for the other side of the disk too.
func (r *Record) sharedWithBack() Details {
	shared := Details{Publisher: r.Publisher, Year: r.Year, Box: r.Box, Condition: r.Condition, Set: r.Set, Tags: r.Tags, Custom: r.Custom}
	if side, title := sideOf(r.Title); !r.TitleIsAutomatic() && side != 1 {
		shared.Title = title + " (side B)"
	}
	return shared
}
