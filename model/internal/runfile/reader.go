package runfile

import (
	"bytes"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"antcal/model/internal/plan"
)

// Reader follows the sweeps of a run, reading each from the disk once.
type Reader struct {
	file    *File
	plan    plan.Plan
	lastID  int64
	takes   []int
	grids   map[int64][]float64
	records []Record
}

// NewReader returns a reader that has read nothing yet.
func (f *File) NewReader(p plan.Plan) *Reader {
	return &Reader{file: f, plan: p, grids: map[int64][]float64{}}
}

// Records returns the sweeps in force at the last Update, in the plan's order.
// Later updates leave the returned slice as it is.
func (r *Reader) Records() []Record { return slices.Clip(r.records) }

// Update reads what was committed since the last call. It returns how many of
// the earlier Records are still in their places.
func (r *Reader) Update() (kept int, err error) {
	fresh, lastID, err := r.readNew()
	if err != nil {
		return len(r.records), err
	}
	// Retakes are read second, so that no sweep is newer than they are.
	takes, err := r.file.takes(r.plan)
	if err != nil {
		return len(r.records), err
	}
	superseded := func(record Record) bool { return record.Take != takes[record.Mounting] }
	byStep := func(a, b Record) int { return a.Step - b.Step }
	kept = len(r.records)
	if !slices.Equal(takes, r.takes) && slices.ContainsFunc(r.records, superseded) {
		r.records, kept = slices.DeleteFunc(slices.Clone(r.records), superseded), 0
	}
	seam := max(len(r.records)-1, 0)
	r.records = append(r.records, slices.DeleteFunc(fresh, superseded)...)
	if !slices.IsSortedFunc(r.records[seam:], byStep) {
		r.records, kept = slices.SortedFunc(slices.Values(r.records), byStep), 0
	}
	r.lastID, r.takes = lastID, takes
	return kept, nil
}

func (r *Reader) readNew() (fresh []Record, lastID int64, err error) {
	lastID = r.lastID
	err = r.file.each(func(rows *sql.Rows) error {
		record, err := r.scan(rows, &lastID)
		fresh = append(fresh, record)
		return err
	}, `SELECT s.id, step, mounting, take, time, reused_from, positions, scalar, correction, warnings, checksum, grid, sha256, frequency_hz,
		s11, s21, s12, s22, power_dbm, threshold_dbm
		FROM current_sweeps s LEFT JOIN grids ON grids.id = grid WHERE s.id > ? ORDER BY s.id`, r.lastID)
	return fresh, lastID, err
}

func (r *Reader) scan(rows *sql.Rows, id *int64) (Record, error) {
	var (
		record                    Record
		at, gridID                int64
		warnings                  string
		checksum                  uint32
		positions, gridHash, grid sql.RawBytes
		raw                       [len(blobs{})]sql.RawBytes
	)
	err := rows.Scan(id, &record.Step, &record.Mounting, &record.Take, &at, &record.ReusedFrom, &positions, &record.Scalar,
		&record.Correction, &warnings, &checksum, &gridID, &gridHash, &grid, &raw[0], &raw[1], &raw[2], &raw[3], &raw[4], &raw[5])
	if err != nil {
		return record, err
	}
	if record.Step < 0 || record.Step >= len(r.plan.Steps) || r.plan.Steps[record.Step].Mounting != record.Mounting {
		return record, errors.New("it has a sweep that its plan lacks")
	}
	if r.grids[gridID] == nil {
		if hash := sha256.Sum256(grid); !bytes.Equal(hash[:], gridHash) {
			return record, fmt.Errorf("the frequencies of step %d fail their checksum", record.Step+1)
		}
		r.grids[gridID] = unpackReal(grid)
	}
	record.FrequencyHz = r.grids[gridID]
	data := blobs{raw[0], raw[1], raw[2], raw[3], raw[4], raw[5]}
	if data.checksum(record.Step) != checksum || !data.fit(len(record.FrequencyHz)) {
		return record, fmt.Errorf("the sweep of step %d fails its checksum", record.Step+1)
	}
	data.unpack(&record.Sweep)
	if warnings != "" {
		record.Warnings = strings.Split(warnings, "\n")
	}
	record.Time = time.Unix(0, at)
	record.Label = r.plan.Steps[record.Step].Label
	record.Source = fmt.Sprintf("step %d (%s)", record.Step+1, r.plan.Mountings[record.Mounting].Title)
	return record, json.Unmarshal(positions, &record.Positions)
}

// Hash returns the SHA-256, in hexadecimal, of raw sweeps. Each contributes its
// step, then the length and bytes of its frequencies and of each array.
func Hash(records []Record) string {
	hash := sha256.New()
	for _, record := range records {
		hash.Write(binary.LittleEndian.AppendUint64(nil, uint64(record.Step)))
		data := pack(record.Sweep)
		arrays := append([][]byte{packReal(record.FrequencyHz)}, data[:]...)
		// Only data files have these.
		for _, values := range [][]float64{record.GainDBi, record.FieldDBuVPerM, record.OpenCircuitDBuV, record.VoltageDBuV} {
			arrays = append(arrays, packReal(values))
		}
		for _, blob := range arrays {
			hash.Write(binary.LittleEndian.AppendUint64(nil, uint64(len(blob))))
			hash.Write(blob)
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}
