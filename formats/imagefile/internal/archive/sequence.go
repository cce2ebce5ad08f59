package archive

import (
	"errors"
	"io"
	"strings"

	"halftrack/formats/disk"
	"halftrack/formats/imagefile/internal/bounded"
)

// maxPassed is how many bytes of passed members a sequence keeps, so that a
// caller who reads a little out of order does not make it start again.
const maxPassed = 64 << 20

// A nextMember gives the next member and its contents, or [io.EOF]. The
// contents of the one before must have been read to their end or to an error.
type nextMember func() (Member, io.Reader, error)

// A sequence is an archive that can only be read from its start onwards.
type sequence struct {
	start   func() (nextMember, error)
	members []Member

	next nextMember
	// at is the member that next will give.
	at int
	// passed holds members that were skipped, and passedSize their size in all.
	passed     map[int][]byte
	passedSize int64
}

// openSequence lists an archive without a directory, by reading it through.
func openSequence(kind string, packed int64, start func() (nextMember, error)) (*Archive, error) {
	s := &sequence{start: start, passed: map[int][]byte{}}
	if err := s.rewind(); err != nil {
		return nil, err
	}
	a := &Archive{Kind: kind, read: s.read}
	left := Limit(packed)
	for {
		member, contents, err := s.next()
		if errors.Is(err, disk.ErrUnsupported) {
			return nil, err
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				a.Damage = err
			}
			break
		}
		if member.Size <= left {
			member.Size, err = io.Copy(io.Discard, io.LimitReader(contents, left+1))
		}
		if err != nil {
			a.Damage = err
		}
		left -= member.Size
		a.Members = append(a.Members, member)
		switch {
		case left < 0:
			return nil, OverLimit(packed)
		case len(a.Members) > MaxMembers:
			return nil, errTooManyMembers
		}
	}
	s.members, s.at = a.Members, len(a.Members)
	return a, nil
}

// rewind goes back to the first member. Folders are left out.
func (s *sequence) rewind() error {
	next, err := s.start()
	if err != nil {
		return err
	}
	s.at = 0
	s.next = func() (Member, io.Reader, error) {
		for {
			member, contents, err := next()
			if err != nil || !strings.HasSuffix(member.Name, "/") {
				return member, contents, err
			}
		}
	}
	return nil
}

func (s *sequence) read(wanted int) ([]byte, error) {
	if data, ok := s.passed[wanted]; ok {
		delete(s.passed, wanted)
		s.passedSize -= int64(len(data))
		return data, nil
	}
	if wanted < s.at {
		if err := s.rewind(); err != nil {
			return nil, err
		}
	}
	for {
		_, contents, err := s.next()
		if err != nil {
			s.at = len(s.members)
			return nil, err
		}
		member, size := s.at, s.members[s.at].Size
		s.at++
		if member == wanted {
			return bounded.ReadAll(contents, size, size)
		}
		s.pass(member, contents)
	}
}

// pass skips a member, and keeps it if it is small. An error is left for
// whoever asks for that member.
func (s *sequence) pass(member int, contents io.Reader) {
	size := s.members[member].Size
	if size > maxPassed/2 {
		_, _ = io.CopyN(io.Discard, contents, size+1)
		return
	}
	if s.passedSize+size > maxPassed {
		clear(s.passed)
		s.passedSize = 0
	}
	data, err := bounded.ReadAll(contents, size, size)
	if err == nil {
		s.passed[member] = data
		s.passedSize += size
	}
}
