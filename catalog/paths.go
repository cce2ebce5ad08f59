package catalog

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// Path is where a file of a record lies on this machine.
func (l *Library) Path(r *Record, f File) string {
	if f.Outside {
		return l.abs(f.Path)
	}
	return l.abs(path.Join(r.Folder, f.Path))
}

// abs resolves a stored path.
func (l *Library) abs(stored string) string {
	name := filepath.FromSlash(unescapePath(stored))
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(l.dir, name)
}

// portable spells an absolute path for storing: relative if it is in the library.
func (l *Library) portable(name string) string {
	rel, err := filepath.Rel(l.dir, name)
	if err == nil && filepath.IsLocal(rel) {
		name = rel
	}
	return escapePath(filepath.ToSlash(name))
}

// JSON holds only Unicode, and a file's name may be any bytes. A stored path has
// the private character U+EF00 + b for each byte b that is not part of UTF-8.
const escapeBase = 0xEF00

func isEscape(c rune) bool { return c >= escapeBase+0x80 && c <= escapeBase+0xFF }

func escapePath(name string) string {
	var stored strings.Builder
	for name != "" {
		c, size := utf8.DecodeRuneInString(name)
		if c == utf8.RuneError && size == 1 || isEscape(c) {
			c, size = escapeBase+rune(name[0]), 1
		}
		stored.WriteRune(c)
		name = name[size:]
	}
	return stored.String()
}

func unescapePath(stored string) string {
	if !strings.ContainsFunc(stored, isEscape) {
		return stored
	}
	var name strings.Builder
	for stored != "" {
		c, size := utf8.DecodeRuneInString(stored)
		if isEscape(c) {
			name.WriteByte(byte(c - escapeBase))
		} else {
			name.WriteString(stored[:size])
		}
		stored = stored[size:]
	}
	return name.String()
}

// ownFile reports whether the library itself keeps a file or folder.
func (l *Library) ownFile(name string) bool {
	own := []string{
		disksDir, backupsDir, checksDir, incomingDir, workDir, purgedDir, markerName, stampName, reserveName,
		databaseName, databaseName + "-wal", databaseName + "-shm",
	}
	return slices.Contains(own, filepath.Base(name)) && sameFile(filepath.Dir(name), l.dir)
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, other := os.Stat(b)
	return err == nil && other == nil && os.SameFile(first, second)
}

// Keeps reports whether a path is one of the library's own files or folders, or lies in one.
func (l *Library) Keeps(name string) bool {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	name, err := filepath.Abs(name)
	for ; err == nil && name != filepath.Dir(name); name = filepath.Dir(name) {
		if l.ownFile(name) {
			return true
		}
	}
	return false
}
