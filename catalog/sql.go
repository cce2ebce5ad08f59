package catalog

import (
	"context"
	"database/sql"
	"encoding/json"
)

// A querier is the database or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// one returns the single value that a query gives.
func one[T any](ctx context.Context, q querier, query string, args ...any) (value T, err error) {
	err = q.QueryRowContext(ctx, query, args...).Scan(&value)
	return value, err
}

// each calls visit for each row of a query.
func each(ctx context.Context, q querier, visit func(*sql.Rows) error, query string, args ...any) error {
	// The driver starts a goroutine for each row if the context can be cancelled.
	rows, err := q.QueryContext(context.WithoutCancel(ctx), query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// column returns the values of a query with one column.
func column[T any](ctx context.Context, q querier, query string, args ...any) ([]T, error) {
	var values []T
	err := each(ctx, q, func(rows *sql.Rows) error {
		var value T
		err := rows.Scan(&value)
		values = append(values, value)
		return err
	}, query, args...)
	return values, err
}

// idList is [column] for a query whose column is named id. It fetches them as
// one string, since each row would cost several calls into C.
func idList(ctx context.Context, q querier, query string, args ...any) ([]int64, error) {
	text, err := one[[]byte](ctx, q, "SELECT group_concat(id) || ',' FROM ("+query+")", args...)
	ids := make([]int64, 0, len(text)/6)
	var id int64
	for _, c := range text {
		if c == ',' {
			ids, id = append(ids, id), 0
		} else {
			id = 10*id + int64(c-'0')
		}
	}
	return ids, err
}

// jsonList spells numbers for json_each.
func jsonList(numbers []int64) string {
	list, _ := json.Marshal(append([]int64{}, numbers...)) // Numbers always have a spelling.
	return string(list)
}

// transact runs work under the library's write lock, and commits if it succeeds.
func (l *Library) transact(ctx context.Context, work func(*sql.Tx) error) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := l.reconnect(ctx); err != nil {
		return err
	}
	tx, err := l.db.current().BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}
