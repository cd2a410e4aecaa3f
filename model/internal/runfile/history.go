package runfile

import (
	"database/sql"
	"time"

	"antcal/instruments"
	"antcal/model/live"
	"antcal/model/view"
)

func insertEvents(tx *sql.Tx, events []live.Event) error {
	for _, e := range events {
		if _, err := tx.Exec(`INSERT INTO events (time, kind, text) VALUES (?, ?, ?)`, e.Time.UnixNano(), e.Kind, e.Text); err != nil {
			return err
		}
	}
	return nil
}

// Log commits events together with the state that they led to.
func (f *File) Log(state live.State, cause string, events []live.Event) error {
	return f.write(func(tx *sql.Tx) error {
		if _, err := tx.Exec(`UPDATE run SET state = ?, cause = ?`, string(state), cause); err != nil {
			return err
		}
		return insertEvents(tx, events)
	})
}

// Events returns the run's history, leaving out the first skip events.
func (f *File) Events(skip int) ([]live.Event, error) {
	var events []live.Event
	err := f.each(func(rows *sql.Rows) error {
		var e live.Event
		var at int64
		if err := rows.Scan(&at, &e.Kind, &e.Text); err != nil {
			return err
		}
		e.Time = time.Unix(0, at)
		events = append(events, e)
		return nil
	}, `SELECT time, kind, text FROM events WHERE id > ? ORDER BY id`, skip)
	return events, err
}

// Instrument is an instrument that took part in the run.
type Instrument struct {
	// Role is "analyzer", "receiver", "generator" or the name of an axis.
	Role string
	instruments.Identity
}

// Identify records an instrument, unless the run has it in that role already.
func (f *File) Identify(role string, id instruments.Identity) error {
	_, err := f.db.Exec(`INSERT OR IGNORE INTO instruments (role, driver, maker, model, serial, firmware) VALUES (?, ?, ?, ?, ?, ?)`,
		role, id.Driver, id.Maker, id.Model, id.Serial, id.Firmware)
	return f.writeError(err)
}

// Instruments returns every instrument that took part. A role appears twice if its instrument was changed.
func (f *File) Instruments() ([]Instrument, error) {
	var all []Instrument
	err := f.each(func(rows *sql.Rows) error {
		var i Instrument
		err := rows.Scan(&i.Role, &i.Driver, &i.Maker, &i.Model, &i.Serial, &i.Firmware)
		all = append(all, i)
		return err
	}, `SELECT role, driver, maker, model, serial, firmware FROM instruments ORDER BY id`)
	return all, err
}

// Choose records choices made on the screen.
func (f *File) Choose(choices []view.Choice) error {
	defer f.Fold()
	return f.write(func(tx *sql.Tx) error {
		now := time.Now()
		for _, c := range choices {
			if _, err := tx.Exec(`INSERT INTO choices (time, key, value) VALUES (?, ?, ?)`, now.UnixNano(), c.Key, c.Value); err != nil {
				return err
			}
			text := c.Key + " = " + c.Value
			if c.Value == "" {
				text = c.Key + " as in the job"
			}
			if err := insertEvents(tx, []live.Event{{Time: now, Kind: "choice", Text: text}}); err != nil {
				return err
			}
		}
		return nil
	})
}

// Choices returns the choices in force, ordered by key.
func (f *File) Choices() ([]view.Choice, error) {
	var choices []view.Choice
	err := f.each(func(rows *sql.Rows) error {
		var c view.Choice
		err := rows.Scan(&c.Key, &c.Value)
		choices = append(choices, c)
		return err
	}, `SELECT key, value FROM choices WHERE id IN (SELECT max(id) FROM choices GROUP BY key) AND value != '' ORDER BY key`)
	return choices, err
}
