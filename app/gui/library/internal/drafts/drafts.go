// Package drafts keeps what was typed about disks until the library has it, so
// that neither a refused edit nor a killed process loses a word. Drafts lie
// outside the library, which may be read-only or full.
package drafts

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"halftrack/formats/atomicfile"
)

const version = 1

// A Draft is the unsaved typing for one selection of disks.
type Draft struct {
	// Disks holds their numbers in ascending order, and Name describes them.
	Disks []int64 `json:"disks"`
	Name  string  `json:"name"`
	// Typed holds the text of each changed field, by the field's name.
	Typed map[string]string `json:"typed"`
	// Before holds what those fields held when the typing began.
	Before map[string]string `json:"before,omitempty"`
	// Problem says why the library refused the draft, if it did.
	Problem string `json:"problem,omitempty"`
}

// stored is a draft's file.
type stored struct {
	Version int `json:"halftrack_draft"`
	Draft
}

// A Store is the drafts for one library, with a file for each. It writes in the
// background. Its methods are for one goroutine.
type Store struct {
	dir    string
	drafts []Draft
	failed func(error)

	mu sync.Mutex
	// queue holds the files that are yet to be written, and nil for one to delete.
	queue   map[string][]byte
	writing bool
	writer  sync.WaitGroup
}

// Dir returns the folder under root for the drafts of a library.
func Dir(root, library string) string {
	return filepath.Join(root, "catalog-drafts", shortHash(library))
}

func shortHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:8])
}

// Open reads the drafts in a folder, which need not exist. It leaves alone the
// files that it cannot use. The store calls failed, from another goroutine, when
// it cannot write a draft.
func Open(dir string, failed func(error)) *Store {
	s := &Store{dir: dir, failed: failed, queue: map[string][]byte{}}
	entries, _ := os.ReadDir(dir) // With no folder there are no drafts.
	for _, entry := range entries {
		var file stored
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil || json.Unmarshal(data, &file) != nil {
			continue
		}
		if file.Version == version && len(file.Typed) > 0 && entry.Name() == fileName(file.Disks) {
			s.drafts = append(s.drafts, file.Draft)
		}
	}
	return s
}

func fileName(disks []int64) string { return shortHash(fmt.Sprint(disks)) + ".json" }

// All lists the drafts.
func (s *Store) All() []Draft { return slices.Clone(s.drafts) }

// Get returns the draft for exactly these disks. Its maps are the caller's to change.
func (s *Store) Get(disks []int64) Draft {
	d := Draft{Disks: disks, Typed: map[string]string{}, Before: map[string]string{}}
	if i := s.index(disks); i >= 0 {
		d.Name, d.Problem = s.drafts[i].Name, s.drafts[i].Problem
		maps.Copy(d.Typed, s.drafts[i].Typed)
		maps.Copy(d.Before, s.drafts[i].Before)
	}
	return d
}

func (s *Store) index(disks []int64) int {
	return slices.IndexFunc(s.drafts, func(d Draft) bool { return slices.Equal(d.Disks, disks) })
}

// Put replaces the draft for its disks. A draft with nothing typed is deleted.
func (s *Store) Put(d Draft) {
	i := s.index(d.Disks)
	if i >= 0 {
		s.drafts = slices.Delete(s.drafts, i, i+1)
	}
	if len(d.Typed) == 0 {
		if i >= 0 {
			s.enqueue(fileName(d.Disks), nil)
		}
		return
	}
	s.drafts = append(s.drafts, d)
	data, err := json.Marshal(stored{version, d})
	if err != nil {
		s.failed(err)
		return
	}
	s.enqueue(fileName(d.Disks), data)
}

// Discard deletes the draft for some disks.
func (s *Store) Discard(disks []int64) { s.Put(Draft{Disks: disks}) }

// Flush waits until the files are as the store has them.
func (s *Store) Flush() { s.writer.Wait() }

func (s *Store) enqueue(name string, data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue[name] = data
	if !s.writing {
		s.writing = true
		s.writer.Go(s.drain)
	}
}

// drain writes until the queue is empty. Keys typed meanwhile cost one further write.
func (s *Store) drain() {
	for {
		s.mu.Lock()
		queue := s.queue
		s.queue = map[string][]byte{}
		s.writing = len(queue) > 0
		s.mu.Unlock()
		if len(queue) == 0 {
			return
		}
		for name, data := range queue {
			if err := s.write(name, data); err != nil {
				s.failed(err)
			}
		}
	}
}

func (s *Store) write(name string, data []byte) error {
	path := filepath.Join(s.dir, name)
	if data != nil {
		if err := os.MkdirAll(s.dir, 0o700); err != nil {
			return err
		}
		return atomicfile.Write(path, data)
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	_ = os.Remove(s.dir) // This succeeds only once the folder is empty.
	return nil
}
