package runfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/model/internal/plan"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// twoByTwo has two mountings of two steps.
func twoByTwo() plan.Plan {
	p := plan.Plan{Mountings: []plan.Mounting{{Title: "a → b"}, {Title: "a → c"}}}
	for i := range 4 {
		p.Steps = append(p.Steps, plan.Step{Mounting: i / 2, Segments: []instruments.Stimulus{{Points: 3}}, Label: sweep.Label{Repeat: i}})
	}
	return p
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRun(t *testing.T) (*File, string) {
	t.Helper()
	return newRunWith(t, Contents{Header: Header{Name: "n", Created: time.Now()}, Job: Document{"job.toml", []byte("method = 1")}, Plan: twoByTwo()})
}

func newRunWith(t testing.TB, c Contents) (*File, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a run #1 100%é.antcal")
	must(t, Create(path, c))
	f, err := Open(path)
	must(t, err)
	t.Cleanup(func() { f.Close() })
	must(t, f.BeginRun())
	return f, path
}

func record(step, take, points int) Record {
	random := rand.New(rand.NewPCG(uint64(step), uint64(take)))
	r := Record{Step: step, Mounting: step / 2, Take: take, Time: time.Unix(1e9, 7)}
	for i := range points {
		r.FrequencyHz = append(r.FrequencyHz, 1e9+float64(i)/3)
		r.S21 = append(r.S21, complex(random.NormFloat64(), random.NormFloat64()))
	}
	return r
}

func readAll(path string) ([]Record, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	p, err := f.Plan()
	if err != nil {
		return nil, err
	}
	reader := f.NewReader(p)
	_, err = reader.Update()
	return reader.Records(), err
}

func TestASweepComesBackBitForBit(t *testing.T) {
	f, path := newRun(t)
	want := record(1, 0, 3)
	want.S11, want.S12, want.S22 = []complex128{1, 2i, 3}, []complex128{4, 5, 6i}, []complex128{math.SmallestNonzeroFloat64, math.MaxFloat64, 0}
	want.PowerDBm, want.ThresholdDBm = []float64{-1, -2, -3}, []float64{-90, -91, -92.1}
	want.Scalar, want.Correction, want.ReusedFrom = true, instruments.CorrectionOff, "old.antcal"
	want.Warnings = []string{"no such level", "no such bandwidth"}
	want.Positions = []plan.Position{{Axis: plan.Distance, Value: 1.2345}}
	must(t, errors.Join(f.Commit(want), f.Commit(record(2, 0, 3))))
	got, err := readAll(path)
	must(t, err)
	want.Repeat, want.Source = 1, "step 2 (a → b)"
	if !reflect.DeepEqual(got[0], want) {
		t.Errorf("got  %+v\nwant %+v", got[0], want)
	}
	if got[1].S11 != nil || &got[0].FrequencyHz[0] != &got[1].FrequencyHz[0] {
		t.Error("an absent array must stay nil, and equal grids must be shared")
	}
}

func TestAReaderFollowsAnyOrderOfCommitsAndRetakes(t *testing.T) {
	f, _ := newRun(t)
	random := rand.New(rand.NewPCG(1, 2))
	reader, takes, inForce, commits := f.NewReader(twoByTwo()), [2]int{}, map[int]Record{}, 0
	for range 60 {
		step := random.IntN(4)
		if _, done := inForce[step]; done {
			must(t, f.Retake(step/2))
			takes[step/2]++
			delete(inForce, step)
			delete(inForce, step^1)
		} else {
			inForce[step] = record(step, takes[step/2], 2)
			must(t, f.Commit(inForce[step]))
			commits++
		}
		if random.IntN(3) == 0 {
			continue
		}
		before := reader.Records()
		hashBefore := Hash(before)
		kept, err := reader.Update()
		must(t, err)
		var want []Record
		for step := range 4 {
			if r, done := inForce[step]; done {
				want = append(want, r)
			}
		}
		if Hash(reader.Records()) != Hash(want) || Hash(before) != hashBefore || Hash(before[:kept]) != Hash(want[:kept]) {
			t.Fatalf("read %v, kept %d, want %v", reader.Records(), kept, want)
		}
	}
	var stored int
	must(t, f.db.QueryRow(`SELECT count(*) FROM sweeps`).Scan(&stored))
	summary, err := f.Summary()
	if must(t, err); stored != commits || summary.Done != len(inForce) {
		t.Errorf("%d of %d sweeps are kept, and %d of %d in force", stored, commits, summary.Done, len(inForce))
	}
}

func TestAStepIsStoredOnlyOncePerTake(t *testing.T) {
	f, _ := newRun(t)
	if must(t, f.Commit(record(0, 0, 3))); f.Commit(record(0, 0, 3)) == nil {
		t.Error("a second writer's sweep was accepted")
	}
}

func TestNothingIsOverwritten(t *testing.T) {
	for _, suffix := range []string{"", "-wal"} {
		path := filepath.Join(t.TempDir(), "r.antcal")
		must(t, os.WriteFile(path+suffix, []byte("precious"), 0o600))
		err := Create(path, Contents{})
		if content, _ := os.ReadFile(path + suffix); err == nil || !strings.Contains(err.Error(), "never overwritten") || string(content) != "precious" {
			t.Errorf("with %q there: %v, and it holds %q", suffix, err, content)
		}
	}
}

func TestARunIsOneFileOnceTheLastReaderLeaves(t *testing.T) {
	f, path := newRun(t)
	must(t, f.Commit(record(0, 0, 3)))
	watcher, err := Open(path)
	must(t, err)
	f.Fold()
	must(t, f.Close())

	content, err := os.ReadFile(path)
	must(t, err)
	copied := filepath.Join(t.TempDir(), "copy")
	must(t, os.WriteFile(copied, content, 0o600))
	if records, err := readAll(copied); len(records) != 1 || !Is(copied) {
		t.Errorf("a copy made while a watcher remains has %d sweeps: %v", len(records), err)
	}

	must(t, watcher.Close())
	entries, _ := os.ReadDir(filepath.Dir(path))
	content, _ = os.ReadFile(path)
	const readVersion, rollbackJournal = 19, 1
	if len(entries) != 1 || content[readVersion] != rollbackJournal {
		t.Errorf("the folder holds %v, in journal mode %d", entries, content[readVersion])
	}
}

func TestAWrongFileGetsAClearError(t *testing.T) {
	f, path := newRun(t)
	stored := record(0, 0, 600)
	must(t, errors.Join(f.Commit(stored), f.Close()))
	good, err := os.ReadFile(path)
	must(t, err)
	flip := func(at int) []byte {
		damaged := slices.Clone(good)
		damaged[at] ^= 2
		return damaged
	}
	const userVersion, application = 63, 71 // the last bytes of these fields of the header
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{nil, "is not an antcal run file"},
		{bytes.Repeat([]byte("text\n"), 100), "is not an antcal run file"},
		{flip(application), "is not an antcal run file"},
		{flip(userVersion), "has run format 3, and this antcal reads up to 1"},
		{good[:len(good)/2], "is damaged"},
		{flip(bytes.Index(good, packComplex(stored.S21[300:301]))), "the sweep of step 1 fails its checksum"},
		{flip(bytes.Index(good, packReal(stored.FrequencyHz[301:302]))), "the frequencies of step 1 fail their checksum"},
		{flip(bytes.Index(good, []byte(`"repeat":1`)) + 9), "its plan fails its checksum"},
	} {
		must(t, os.WriteFile(path, c.content, 0o600))
		_, err := readAll(path)
		if _, ours := errors.AsType[*Error](err); !ours || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestAFullDiskLosesNothingAndPasses(t *testing.T) {
	f, path := newRun(t)
	must(t, f.Commit(record(0, 0, 3)))
	limitPages := func(pages int) {
		_, err := f.db.Exec(fmt.Sprintf("PRAGMA max_page_count = %d", pages))
		must(t, err)
	}
	limitPages(1)
	if err := f.Commit(record(1, 0, 2000)); !errors.Is(err, ErrDiskFull) {
		t.Fatalf("got %v", err)
	}
	limitPages(1 << 20)
	must(t, f.Commit(record(1, 0, 2000)))
	if records, err := readAll(path); len(records) != 2 {
		t.Errorf("%d sweeps: %v", len(records), err)
	}
}

func TestTheLatestChoiceOfEachKeyIsInForce(t *testing.T) {
	f, _ := newRun(t)
	must(t, f.Choose([]view.Choice{{Key: "order", Value: "2"}, {Key: "gate", Value: `"2 ns"`}}))
	must(t, f.Choose([]view.Choice{{Key: "order", Value: "3"}, {Key: "gate"}}))
	if got, err := f.Choices(); !slices.Equal(got, []view.Choice{{Key: "order", Value: "3"}}) {
		t.Errorf("got %v, %v", got, err)
	}
}
