package runfile

import (
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
)

// Record is the stored sweep of one step.
type Record struct {
	Step, Mounting int
	// Take counts the retakes of the mounting before this sweep.
	Take int
	// Time is when the sweep was first committed. A reused sweep keeps it.
	Time time.Time
	// ReusedFrom names the run in which a reused sweep was measured.
	ReusedFrom string
	// Positions are the motorised axes as read back after the sweep.
	Positions []plan.Position
	sweep.Sweep
}

// Commit stores a sweep, and returns once it is on the disk.
func (f *File) Commit(r Record) error {
	return f.write(func(tx *sql.Tx) error { return insertSweep(tx, r) })
}

func insertSweep(tx *sql.Tx, r Record) error {
	data := pack(r.Sweep)
	if !data.fit(len(r.FrequencyHz)) {
		return fmt.Errorf("the arrays of step %d differ in length", r.Step+1)
	}
	positions, err := json.Marshal(r.Positions)
	if err != nil {
		return err
	}
	grid := packReal(r.FrequencyHz)
	hash := sha256.Sum256(grid)
	if _, err := tx.Exec(`INSERT OR IGNORE INTO grids (sha256, frequency_hz) VALUES (?, ?)`, hash[:], grid); err != nil {
		return err
	}
	_, err = tx.Exec(`INSERT INTO sweeps (step, mounting, take, time, reused_from, positions, scalar, correction, warnings, grid, checksum,
		s11, s21, s12, s22, power_dbm, threshold_dbm)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT id FROM grids WHERE sha256 = ?), ?, ?, ?, ?, ?, ?, ?)`,
		r.Step, r.Mounting, r.Take, r.Time.UnixNano(), r.ReusedFrom, string(positions), r.Scalar, string(r.Correction),
		strings.Join(r.Warnings, "\n"), hash[:], data.checksum(r.Step), data[0], data[1], data[2], data[3], data[4], data[5])
	return err
}

// Retake supersedes the sweeps of a mounting. They stay in the file.
func (f *File) Retake(mounting int) error {
	_, err := f.db.Exec(`INSERT INTO retakes (time, mounting) VALUES (?, ?)`, time.Now().UnixNano(), mounting)
	return f.writeError(err)
}

// Progress is how far a run has come through its plan.
type Progress struct {
	// Done tells for each step whether it has a sweep in force.
	Done []bool
	// Takes counts the retakes of each mounting.
	Takes []int
}

// Progress reads no sweep data.
func (f *File) Progress(p plan.Plan) (Progress, error) {
	takes, err := f.takes(p)
	if err != nil {
		return Progress{}, err
	}
	done := make([]bool, len(p.Steps))
	err = f.each(func(rows *sql.Rows) error {
		var step int
		if err := rows.Scan(&step); err != nil {
			return err
		}
		if step < 0 || step >= len(done) {
			return fmt.Errorf("it has a sweep of step %d, which its plan lacks", step+1)
		}
		done[step] = true
		return nil
	}, `SELECT step FROM current_sweeps`)
	return Progress{done, takes}, err
}

func (f *File) takes(p plan.Plan) ([]int, error) {
	takes := make([]int, len(p.Mountings))
	err := f.each(func(rows *sql.Rows) error {
		var mounting int
		if err := rows.Scan(&mounting); err != nil {
			return err
		}
		if mounting < 0 || mounting >= len(takes) {
			return fmt.Errorf("it has a retake of mounting %d, which its plan lacks", mounting+1)
		}
		takes[mounting]++
		return nil
	}, `SELECT mounting FROM retakes`)
	return takes, err
}
