package catalog

import (
	"context"
	"reflect"
	"slices"
)

// An InventoryItem is a line of an inventory.
type InventoryItem struct {
	// ID is the number that an export gave the disk, or 0.
	ID int64
	Details
}

// InventoryResult counts what an inventory did to the collection.
type InventoryResult struct {
	Added     int `json:"added"`
	Updated   int `json:"updated"`
	Unchanged int `json:"unchanged"`
}

// ApplyInventory stores all the items or none. An item updates the disk with its
// identifier, or else an unnumbered one with its title, wherever it has a value.
// The others become records that wait for their capture. Applying an inventory
// again changes nothing.
func (l *Library) ApplyInventory(ctx context.Context, items []InventoryItem) (InventoryResult, error) {
	var result InventoryResult
	err := l.write(ctx, func(c *change) error {
		claimed := map[int64]bool{}
		for _, item := range items {
			item.tidy()
			r, err := c.recordOf(item, claimed)
			switch {
			case err != nil:
			case r == nil:
				result.Added++
				r, err = c.create(item.Details)
			case reflect.DeepEqual(r.Details, overlaid(r.Details, item.Details)):
				result.Unchanged++
				claimed[r.ID] = true
				continue
			default:
				result.Updated++
				r.Overlay(item.Details)
			}
			if err == nil {
				claimed[r.ID], err = true, c.put(r)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return result, err
}

func overlaid(base, top Details) Details {
	base.Overlay(top)
	return base
}

// recordOf returns the disk that an item is about, or nil. The item's number
// only chooses among disks of its title, since it may be another library's.
func (c *change) recordOf(item InventoryItem, claimed map[int64]bool) (*Record, error) {
	id, err := named(c.ctx, c.tx, item.Identifier)
	if err != nil {
		return nil, err
	}
	if id != 0 {
		return c.get(id)
	}
	ids, err := column[int64](c.ctx, c.tx, `SELECT id FROM disks INDEXED BY disks_title
		WHERE removed = 0 AND title_key = ?1 AND identifier = '' AND (id = ?2 OR box = '' OR ?3 = '' OR box_key = ?4)
		ORDER BY id = ?2 DESC, box_key = ?4 DESC, id`, sortKey(item.Title), item.ID, item.Box, sortKey(item.Box))
	i := slices.IndexFunc(ids, func(id int64) bool { return !claimed[id] })
	if err != nil || i < 0 || item.Title == "" && item.Identifier != "" {
		return nil, err
	}
	return c.get(ids[i])
}
