// Package runfile keeps a run in one SQLite file: the job, the bench, the plan,
// every event and every raw sweep.
package runfile

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// Extension ends the names that antcal gives to run files.
const Extension = ".antcal"

const (
	applicationID = 0x416e7443 // "AntC"
	formatVersion = 1
)

// ErrDiskFull marks a write that found no room.
var ErrDiskFull = errors.New("the disk is full")

// Error is a fault of the file that the user named.
type Error struct{ Path, Problem string }

func (e *Error) Error() string { return e.Path + " " + e.Problem }

// BadInput marks the error as the input's fault.
func (e *Error) BadInput() {}

// File is an open run file. It is safe for concurrent use.
type File struct {
	path string
	db   *sql.DB
}

// opened lists the files that this process holds. Closing any other descriptor
// of such a file would drop SQLite's POSIX locks on it.
var opened sync.Map // *File to fs.FileInfo

// Is reports whether path is meant as a run file, by its name or its first bytes.
func Is(path string) bool {
	if strings.EqualFold(filepath.Ext(path), Extension) {
		return true
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	for _, other := range opened.Range {
		if os.SameFile(info, other.(fs.FileInfo)) {
			return true
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	const magic = "SQLite format 3\x00"
	start := make([]byte, len(magic))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == magic
}

// Open opens an existing run file, which another process may be writing.
func Open(path string) (*File, error) {
	f, err := connect(path)
	if err != nil {
		return nil, err
	}
	var id, version int
	err = f.db.QueryRow(`SELECT * FROM pragma_application_id, pragma_user_version`).Scan(&id, &version)
	switch {
	case err != nil:
		err = f.readError(err)
	case id != applicationID || version < 1:
		err = f.foreign()
	case version > formatVersion:
		err = &Error{path, fmt.Sprintf("has run format %d, and this antcal reads up to %d; install a newer antcal", version, formatVersion)}
	}
	if err != nil {
		_ = f.disconnect()
		return nil, err
	}
	return f, nil
}

func connect(path string) (*File, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, &Error{path, "does not exist; check the name"}
	case err != nil:
		return nil, &Error{path, "cannot be read: " + err.Error()}
	case !info.Mode().IsRegular():
		return nil, &Error{path, "is not a file; name a run file"}
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		RawQuery: "mode=rw&_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=synchronous(FULL)&_pragma=trusted_schema(OFF)",
	}
	db, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	f := &File{path: path, db: db}
	opened.Store(f, info)
	return f, nil
}

func (f *File) disconnect() error {
	defer opened.Delete(f)
	return f.db.Close()
}

// Path returns the name under which the file was opened.
func (f *File) Path() string { return f.path }

// BeginRun switches to a write-ahead log, so that no reader can hold up a commit.
func (f *File) BeginRun() error {
	_, err := f.db.Exec(`PRAGMA journal_mode = WAL`)
	return f.writeError(err)
}

// Fold copies the write-ahead log into the file, as far as readers allow, so
// that a copy made while a screen still shows the run is complete.
func (f *File) Fold() {
	_, _ = f.db.Exec(`PRAGMA busy_timeout = 1000; PRAGMA wal_checkpoint(FULL)`)
	_, _ = f.db.Exec(`PRAGMA busy_timeout = 10000`)
}

// Close closes the file. The last to close it folds the write-ahead log back
// in, which leaves a single file that also opens from a read-only folder.
func (f *File) Close() error {
	// This fails, harmlessly, while anyone else has the file open.
	_, _ = f.db.Exec(`PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE`)
	return f.disconnect()
}

func (f *File) write(change func(*sql.Tx) error) error {
	tx, err := f.db.Begin()
	if err != nil {
		return f.writeError(err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := change(tx); err != nil {
		return f.writeError(err)
	}
	return f.writeError(tx.Commit())
}

// each calls scan for every row of a query.
func (f *File) each(scan func(*sql.Rows) error, query string, args ...any) error {
	rows, err := f.db.Query(query, args...)
	if err != nil {
		return f.readError(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return f.readError(err)
		}
	}
	return f.readError(rows.Err())
}

func primaryCode(err error) int {
	if fault, ok := errors.AsType[*sqlite.Error](err); ok {
		return fault.Code() & 0xff
	}
	return codes.SQLITE_OK
}

func (f *File) foreign() error {
	return &Error{f.path, "is not an antcal run file, or its start is damaged; name a file written by antcal run"}
}

func (f *File) readError(err error) error {
	if err == nil {
		return nil
	}
	switch primaryCode(err) {
	case codes.SQLITE_NOTADB:
		return f.foreign()
	case codes.SQLITE_BUSY, codes.SQLITE_LOCKED:
		return fmt.Errorf("%s is locked by another program; close that program and try again", f.path)
	case codes.SQLITE_CANTOPEN, codes.SQLITE_READONLY, codes.SQLITE_PERM, codes.SQLITE_FULL, codes.SQLITE_IOERR:
		return fmt.Errorf("%s cannot be read (%w); check its permissions and the free space, or copy it elsewhere with any -wal file beside it", f.path, err)
	}
	cause, _, _ := strings.Cut(err.Error(), "\n") // SQLite may quote a whole table's definition
	return &Error{f.path, fmt.Sprintf("is damaged (%s); restore it from a copy", cause)}
}

func (f *File) writeError(err error) error {
	if err == nil {
		return nil
	}
	switch primaryCode(err) {
	case codes.SQLITE_FULL:
		return fmt.Errorf("cannot write %s: %w; free some space", f.path, ErrDiskFull)
	case codes.SQLITE_CORRUPT, codes.SQLITE_NOTADB:
		return f.readError(err)
	}
	return fmt.Errorf("cannot write %s (%w); check its permissions, the free space and any quota", f.path, err)
}
