package catalog

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"halftrack/catalog/internal/spreadsheet"
)

// An InventoryItem is a line of an inventory.
type InventoryItem struct {
	// ID is the number that an export gave the disk, or 0.
	ID int64
	Details
	// Folder is the disk's folder as an export gave it, or "". It shows that the number is this library's.
	Folder string
}

// InventoryResult counts what an inventory did to the collection.
type InventoryResult struct {
	Added     int `json:"added"`
	Updated   int `json:"updated"`
	Unchanged int `json:"unchanged"`
}

// ApplyInventory stores all the items or none. An item updates, wherever it has
// a value, the disk that it was exported from, the one with its identifier, or
// else an unnumbered one whose file or title it names. The others become records
// that wait for their capture. Applying an inventory again changes nothing.
func (l *Library) ApplyInventory(ctx context.Context, items []InventoryItem) (InventoryResult, error) {
	var result InventoryResult
	items = slices.Clone(items)
	for i := range items {
		items[i].tidy()
	}
	err := l.write(ctx, func(c *change) error {
		m := &matcher{change: c, claimed: map[int64]bool{}, titled: map[[2]string][]int64{}}
		ids, err := m.match(items)
		for i := 0; err == nil && i < len(items); i++ {
			err = c.applyItem(items[i], ids[i], &result)
		}
		return err
	})
	return result, err
}

func (c *change) applyItem(item InventoryItem, id int64, result *InventoryResult) (err error) {
	if id == 0 {
		// An earlier item may have brought the identifier.
		if id, err = named(c.ctx, c.tx, item.Identifier); err != nil {
			return err
		}
	}
	if id == 0 {
		r, err := c.create(item.Details)
		if err != nil {
			return err
		}
		result.Added++
		c.log(r, EventCreated, "from an inventory")
		return c.put(r)
	}
	r, err := c.get(id)
	if err != nil {
		return err
	}
	before := r.Details
	for _, field := range fieldsOf(&item.Details) {
		cell := field.Get(&item.Details)
		if cell != "" && (item.ID != id || !spreadsheet.Resaved(field.Get(&before), cell)) {
			field.Set(&r.Details, cell)
		}
	}
	if describeChanges(before, r.Details) == nil {
		result.Unchanged++
		return nil
	}
	result.Updated++
	c.logEdit(r, before)
	if r.Identifier != before.Identifier {
		if err := c.checkIdentifier(r); err != nil {
			return err
		}
	}
	return c.put(r)
}

// A matcher finds the disks that the items of an inventory are about.
type matcher struct {
	*change
	claimed map[int64]bool
	// titled holds the disks without an identifier by their title and box, and
	// by their title and anyBox. Those at the front of a list may be claimed.
	titled map[[2]string][]int64
}

const anyBox = "\x00"

// match returns the disk of each item, or 0. The surer rules go first, over all the items.
func (m *matcher) match(items []InventoryItem) ([]int64, error) {
	ids := make([]int64, len(items))
	for _, rule := range []func(InventoryItem) (int64, error){m.exported, m.withFolder, m.identified, m.numbered, m.withFile, m.withTitle} {
		for i, item := range items {
			if ids[i] != 0 {
				continue
			}
			id, err := rule(item)
			if err != nil {
				return nil, err
			}
			ids[i], m.claimed[id] = id, true
		}
	}
	return ids, nil
}

// unclaimed returns a disk of the collection that no item has, or nil.
func (m *matcher) unclaimed(id int64) (*Record, error) {
	if id == 0 || m.claimed[id] {
		return nil, nil
	}
	r, err := getRecord(m.ctx, m.tx, id)
	if errors.Is(err, ErrNotFound) || err == nil && !r.Removed.IsZero() {
		return nil, nil
	}
	return r, err
}

// exported finds the disk of an export's row, whose identifier a spreadsheet may
// have respelled. The number alone is not enough, since it may be another library's.
func (m *matcher) exported(item InventoryItem) (int64, error) {
	r, err := m.unclaimed(item.ID)
	if r == nil || item.Identifier == "" || !spreadsheet.Resaved(r.Identifier, item.Identifier) {
		return 0, err
	}
	return r.ID, nil
}

// withFolder finds the disk of an export's row whose identifier was changed.
func (m *matcher) withFolder(item InventoryItem) (int64, error) {
	r, err := m.unclaimed(item.ID)
	if r == nil || item.Folder != r.Folder {
		return 0, err
	}
	return r.ID, nil
}

func (m *matcher) identified(item InventoryItem) (int64, error) {
	return named(m.ctx, m.tx, item.Identifier)
}

// numbered finds the disk of an export's row that has no identifier, by its number and title.
func (m *matcher) numbered(item InventoryItem) (int64, error) {
	r, err := m.unclaimed(item.ID)
	if r == nil {
		return 0, err
	}
	sameTitle := fold(r.Title) == fold(item.Title) || spreadsheet.Resaved(r.Title, item.Title)
	if r.Identifier == "" && sameTitle {
		return r.ID, nil
	}
	return 0, nil
}

// withFile finds the one disk that was imported from a file that bears the item's name.
func (m *matcher) withFile(item InventoryItem) (int64, error) {
	for _, key := range item.fileNames() {
		ids, err := m.bearing(holdsFile, key)
		if err != nil {
			return 0, err
		}
		if len(ids) == 1 && !m.claimed[ids[0]] {
			return ids[0], nil
		}
	}
	return 0, nil
}

// withTitle finds a disk of the item's title that is in its box, or in none.
func (m *matcher) withTitle(item InventoryItem) (int64, error) {
	if item.Title == "" {
		return 0, nil
	}
	title := sortKey(item.Title)
	if err := m.loadTitle(title); err != nil {
		return 0, err
	}
	boxes := []string{sortKey(item.Box), sortKey("")}
	if item.Box == "" {
		boxes[1] = anyBox
	}
	for _, box := range boxes {
		key := [2]string{title, box}
		for len(m.titled[key]) > 0 && m.claimed[m.titled[key][0]] {
			m.titled[key] = m.titled[key][1:]
		}
		if len(m.titled[key]) > 0 {
			return m.titled[key][0], nil
		}
	}
	// A file that is named as the title is.
	ids, err := m.bearing(holdsFile, nameKey(item.Title))
	if len(ids) == 1 && !m.claimed[ids[0]] && tellingName(item.Title) {
		return ids[0], err
	}
	return 0, err
}

// loadTitle reads the disks of a title once, however many items share it.
func (m *matcher) loadTitle(title string) error {
	all := [2]string{title, anyBox}
	if _, loaded := m.titled[all]; loaded {
		return nil
	}
	m.titled[all] = nil
	return each(m.ctx, m.tx, func(rows *sql.Rows) error {
		var id int64
		key := [2]string{title}
		err := rows.Scan(&id, &key[1])
		m.titled[all], m.titled[key] = append(m.titled[all], id), append(m.titled[key], id)
		return err
	}, "SELECT id, box_key FROM disks INDEXED BY disks_title WHERE removed = 0 AND title_key = ? AND identifier = '' ORDER BY id", title)
}
