package runfile

import (
	"database/sql"
	_ "embed" // the schema
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"antcal/model/internal/plan"
	"antcal/model/internal/safefile"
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
	draft := safefile.Draft(path)
	if err := safefile.Claim(draft); err != nil {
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

func publish(draft, path string) error {
	err := safefile.Publish(draft, path)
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
