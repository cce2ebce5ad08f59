package catalog

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"halftrack/catalog/internal/lazy"
	"halftrack/formats/disk"
)

// SuggestTitle returns the title that a capture gets if none is typed.
func SuggestTitle(d *disk.Disk) string {
	var embedded string
	if len(d.Sources) > 0 {
		embedded = embeddedDetails(d.Sources[0]).Title
	}
	k := describeFiles(d).Contents
	return automaticTitle(embedded, "", &k)
}

// automaticTitle chooses the first that tells something of: the title in the
// image's metadata, the disk's own name, the file's name and the main file.
func automaticTitle(embedded, fileName string, k *Contents) string {
	fileName = oneLine(fileName)
	for _, name := range []string{embedded, k.Name, fileName} {
		if tellingName(name) {
			return name
		}
	}
	return cmp.Or(mainFile(k.Entries), fileName, k.Name, strings.TrimSpace("Untitled "+k.FormatTitle)+" disk")
}

// defaultName matches, in folded words, what formatters and imaging programs call a disk that nobody named.
var defaultName = lazy.Regexp(`^(?:untitled.*|(?:(?:unnamed|unknown|no ?name|blank|empty|new|default|ohne titel|sans titre|leer|` +
	`disk|disc|diskette|floppy|volume|vol|image|img|capture|dump|track|side|out|output|temp|tmp|[ab]) ?|[0-9]{1,3}[ab]?(?: |$)|0[0-9]*[ab]? ?)*)$`)

func tellingName(name string) bool { return !defaultName().MatchString(strings.Join(words(name), " ")) }

// systemFiles are on many disks, and so name none.
var systemFiles = strings.Fields(`hello startup boot loader menu readme prodos fid muffin intbasic fpbasic applesoft
	command io msdos ibmbio ibmdos autoexec config dos dup autorun system finder desktop basic`)

// programKinds are the types and extensions of programs. A Commodore or Apple II picture has such a type too.
var (
	programKinds = strings.Fields("PRG A I B BAS INT BIN SYS S16 APPL EXE COM TOS XEX")
	pictureName  = lazy.Regexp(`(?i)\bpic\b`)
)

// titleWeight ranks the files that might name a disk: programs first, and then by size.
func titleWeight(entry Entry) int {
	const aboveAnySize = 1 << 30
	kind := cmp.Or(entry.Type, strings.ToUpper(strings.TrimPrefix(path.Ext(entry.Path), ".")))
	if entry.Size > 0 && slices.Contains(programKinds, kind) && !pictureName().MatchString(entry.Path) {
		return aboveAnySize + entry.Size
	}
	return entry.Size
}

// mainFile returns the name of the largest program, or else file, that is not part of an operating system, or "".
func mainFile(entries []Entry) string {
	var best Entry
	for _, entry := range entries {
		name := path.Base(entry.Path)
		first, _, _ := strings.Cut(fold(name), ".")
		letters := len(slices.DeleteFunc([]rune(name), func(c rune) bool { return !unicode.IsLetter(c) }))
		if titleWeight(entry) > titleWeight(best) && letters >= 3 && 2*letters >= len([]rune(name)) && tellingName(first) && !slices.Contains(systemFiles, first) {
			best = entry
			best.Path = name
		}
	}
	return oneLine(best.Path)
}

// TitleIsAutomatic reports whether nobody chose the title, so that a better one may replace it.
func (r *Record) TitleIsAutomatic() bool {
	if r.Title == "" || r.Title == r.AutomaticTitle || strings.HasPrefix(fold(r.Title)+" ", "untitled ") {
		return true
	}
	// A record of format 1 does not say, but had only these to choose from.
	return r.Title == r.Contents.Name || slices.ContainsFunc(r.Captures, func(c Capture) bool {
		return c.Source != "" && r.Title == oneLine(stem(path.Base(c.Source)))
	})
}
