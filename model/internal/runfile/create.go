package runfile

import (
	"crypto/rand"
	"database/sql"
	_ "embed" // the schema
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"antcal/model/internal/plan"
	"antcal/model/live"
)

//go:embed schema.sql
var schema string

// Contents is what a run file holds before its first step.
type Contents struct {
	Header
	Job, Bench  Document
	Plan        plan.Plan
	Attachments []Document
	// Reused are sweeps copied from an earlier run.
	Reused []Record
	Events []live.Event
}

// Taken reports whether a new run cannot have this name. A log left by an
// earlier run counts, since SQLite would play it into the new file.
func Taken(path string) bool { return occupant(path) != "" }

func occupant(path string) string {
	for _, suffix := range []string{"", "-wal", "-journal"} {
		if _, err := os.Lstat(path + suffix); err == nil {
			return path + suffix
		}
	}
	return ""
}

func exists(path string) error {
	return &Error{path, "already exists, and a run is never overwritten; choose another name with --out, or go on with antcal resume"}
}

// Create writes a new run file. It appears whole or not at all, and never replaces another file.
func Create(path string, c Contents) error {
	if name := occupant(path); name != "" {
		return exists(name)
	}
	draft := filepath.Join(filepath.Dir(path), ".antcal-"+rand.Text()+".tmp")
	if err := createEmpty(draft); err != nil {
		return &Error{path, fmt.Sprintf("cannot be created: %v; choose another place with --out", errors.Unwrap(err))}
	}
	defer os.Remove(draft)
	f, err := connect(draft)
	if err != nil {
		return err
	}
	f.path = path
	if err := errors.Join(f.write(c.insert), f.disconnect()); err != nil {
		return err
	}
	return publish(draft, path)
}

func createEmpty(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return file.Close()
}

func publish(draft, path string) error {
	err := os.Link(draft, path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		// Memory cards have no hard links: claim the name, then move in.
		if err = createEmpty(path); err == nil {
			err = os.Rename(draft, path)
		}
	}
	if errors.Is(err, fs.ErrExist) {
		return exists(path)
	}
	if err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can
		folder.Close()
	}
	return nil
}

func (c Contents) insert(tx *sql.Tx) error {
	planText, err := json.Marshal(c.Plan)
	if err != nil {
		return err
	}
	stamp := fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d;", applicationID, formatVersion)
	if _, err := tx.Exec(stamp + schema); err != nil {
		return err
	}
	if _, err := tx.Exec(`INSERT INTO run VALUES (?, ?, ?, ?, ?, ?, ?, '')`,
		c.Name, c.Method, c.Created.UnixNano(), c.Program, c.Simulated, len(c.Plan.Steps), string(live.Connecting)); err != nil {
		return err
	}
	err = errors.Join(
		insertDocument(tx, Job, c.Job),
		insertDocument(tx, Bench, c.Bench),
		insertDocument(tx, planKind, Document{"plan.json", planText}),
		insertEvents(tx, c.Events))
	if err != nil {
		return err
	}
	for _, attachment := range c.Attachments {
		if err := insertDocument(tx, Attachment, attachment); err != nil {
			return err
		}
	}
	for _, record := range c.Reused {
		if err := insertSweep(tx, record); err != nil {
			return err
		}
	}
	return nil
}
