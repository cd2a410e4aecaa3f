package runfile

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"antcal/model/internal/plan"
	"antcal/model/live"
)

// Header says what a run is of.
type Header struct {
	Name, Method string
	Created      time.Time
	// Program is the version of antcal that began the run.
	Program   string
	Simulated bool
}

// Summary is a run's header and how far it has come.
type Summary struct {
	Header
	// State is the last one recorded. It is not an ended one if the run is live or was killed.
	State       live.State
	Cause       string
	Done, Steps int
}

// Summary reads no sweep data, so it is quick on any run.
func (f *File) Summary() (Summary, error) {
	var s Summary
	var created int64
	err := f.db.QueryRow(`SELECT name, method, created, program, simulated, state, cause, steps,
		(SELECT count(*) FROM current_sweeps) FROM run`).
		Scan(&s.Name, &s.Method, &created, &s.Program, &s.Simulated, &s.State, &s.Cause, &s.Steps, &s.Done)
	s.Created = time.Unix(0, created)
	return s, f.readError(err)
}

// Simulated reports whether the run is marked so.
func (f *File) Simulated() (simulated bool, err error) {
	err = f.db.QueryRow(`SELECT simulated FROM run`).Scan(&simulated)
	return simulated, f.readError(err)
}

// MarkSimulated records that an instrument of the run turned out to be an emulator.
func (f *File) MarkSimulated() error {
	_, err := f.db.Exec(`UPDATE run SET simulated = 1`)
	return f.writeError(err)
}

// Kind is a kind of document.
type Kind string

// The kinds of document. A run has a further bench for each change of it.
const (
	Job        Kind = "job"
	Bench      Kind = "bench"
	Attachment Kind = "attachment"
	planKind   Kind = "plan"
)

// Document is a file copied into the run.
type Document struct {
	Name    string
	Content []byte
}

func insertDocument(tx *sql.Tx, kind Kind, d Document) error {
	_, err := tx.Exec(`INSERT INTO documents (kind, name, checksum, content) VALUES (?, ?, ?, ?)`,
		string(kind), d.Name, crc32.ChecksumIEEE(d.Content), d.Content)
	return err
}

// AddDocument stores a further document.
func (f *File) AddDocument(kind Kind, d Document) error {
	return f.write(func(tx *sql.Tx) error { return insertDocument(tx, kind, d) })
}

// Documents returns those of one kind, oldest first.
func (f *File) Documents(kind Kind) ([]Document, error) {
	var all []Document
	err := f.each(func(rows *sql.Rows) error {
		var d Document
		var checksum uint32
		if err := rows.Scan(&d.Name, &checksum, &d.Content); err != nil {
			return err
		}
		if crc32.ChecksumIEEE(d.Content) != checksum {
			return fmt.Errorf("its %s fails its checksum", kind)
		}
		all = append(all, d)
		return nil
	}, `SELECT name, checksum, content FROM documents WHERE kind = ? ORDER BY id`, string(kind))
	return all, err
}

// Document returns the newest of one kind.
func (f *File) Document(kind Kind) (Document, error) {
	all, err := f.Documents(kind)
	if err != nil {
		return Document{}, err
	}
	if len(all) == 0 {
		return Document{}, f.readError(fmt.Errorf("it holds no %s", kind))
	}
	return all[len(all)-1], nil
}

// Plan returns the plan that the run follows.
func (f *File) Plan() (plan.Plan, error) {
	var p plan.Plan
	d, err := f.Document(planKind)
	if err != nil {
		return p, err
	}
	if err := json.Unmarshal(d.Content, &p); err != nil {
		return p, f.readError(err)
	}
	for _, step := range p.Steps {
		if step.Mounting < 0 || step.Mounting >= len(p.Mountings) || len(step.Segments) == 0 {
			return p, f.readError(errors.New("its plan has an impossible step"))
		}
	}
	return p, nil
}
