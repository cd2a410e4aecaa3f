package model

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/config"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

func nextRun(t *testing.T, s *Session, o NextOptions) *Session {
	t.Helper()
	s = opened(t)(s.Next(o, nil))
	awaitState(t, s, live.Done)
	return s
}

func reusedPairs(t *testing.T, s *Session) (pairs []string) {
	for _, record := range evidenceOf(t, s).records {
		if record.ReusedFrom != "" {
			pairs = append(pairs, record.Tx+record.Rx+" of "+filepath.Base(record.ReusedFrom))
		}
	}
	return pairs
}

func TestTheNextAntennaReusesOnlyFreshPairsWithoutIt(t *testing.T) {
	first := firstRun(t, threeHorns+"serial = '1'\n")
	second := nextRun(t, first, NextOptions{Serial: "2"})
	third := nextRun(t, second, NextOptions{Serial: "3"})
	if got := reusedPairs(t, third); !slices.Equal(got, []string{"ab of first.antcal"}) || third.job().Antenna("c").Serial != "3" {
		t.Errorf("reused %q for %+v", got, third.job().Antennas)
	}
	if mentions(t, []string{fmt.Sprint(resultOf(t, third).Facts)}, "reused a → b, from first.antcal"); !strings.HasPrefix(first.LatestRun(), "job-3-") {
		t.Errorf("the latest run is %s", first.LatestRun())
	}
	// Being reused does not make a sweep younger.
	n, err := third.prepareNext("", third.options)
	must(t, err)
	expiry := evidenceOf(t, first).records[0].Time.Add(8 * time.Hour)
	if before, after := n.reusable(expiry.Add(-1)), n.reusable(expiry); !before[0] || len(before) != 1 || len(after) != 0 {
		t.Errorf("reusable before 8 h: %v, and after: %v", before, after)
	}
	if got := reusedPairs(t, nextRun(t, first, NextOptions{Serial: "4", Antenna: "a"})); !slices.Equal(got, []string{"bc of first.antcal"}) {
		t.Errorf("exchanging a reused %q", got)
	}
	if got := reusedPairs(t, nextRun(t, first, NextOptions{Serial: "5", Fresh: true})); got != nil {
		t.Errorf("a fresh run reused %q", got)
	}
	_, err = first.Next(NextOptions{Serial: "1", Antenna: "a"}, nil)
	refused(t, err, "1 is the serial number of c")
	_, err = first.Next(NextOptions{Serial: "04\x1d13"}, nil)
	refused(t, err, "cannot be printed")
}

func TestStalePairsAreMeasuredAgain(t *testing.T) {
	first := firstRun(t, threeHorns+"[next]\nreuse_for = '0 s'\n")
	if got := reusedPairs(t, nextRun(t, first, NextOptions{Serial: "2"})); got != nil {
		t.Errorf("reused %q", got)
	}
}

// The simulated noise depends only on the step, so a fresh run has the same sweeps as one that reuses.
func TestReusedSweepsCountInTheBudgetAsMeasuredOnesDo(t *testing.T) {
	first := firstRun(t, "repeats = 2\n"+threeHorns)
	reusing := nextRun(t, first, NextOptions{Serial: "2"})
	got, want := resultOf(t, reusing).Curves[2].Budget, resultOf(t, nextRun(t, first, NextOptions{Serial: "2", Fresh: true})).Curves[2].Budget
	if len(reusedPairs(t, reusing)) != 2 || !(got.CombinedDB[0] > 0) || math.Abs(got.ExpandedDB[0]-want.ExpandedDB[0]) > 1e-12 || got.Dof[0] != want.Dof[0] {
		t.Errorf("got %+v, want %+v", got, want)
	}
	r, err := Compare("first.antcal", reusing.Info().Path, CompareOptions{AntennaA: "a"})
	must(t, err)
	mentions(t, r.Warnings, "share 2 of 6 sweeps")
}

func TestAPatternKeepsItsRangeCalibrationForTheNextAntenna(t *testing.T) {
	template, err := config.FindTemplate("pattern")
	must(t, err)
	first := firstRun(t, strings.NewReplacer(`"10 deg"`, `"45 deg"`, "points = 21", "points = 3").Replace(template.Text))
	for _, record := range evidenceOf(t, nextRun(t, first, NextOptions{Serial: "2"})).records {
		if (record.ReusedFrom != "") != (record.Tx != "horn") {
			t.Fatalf("%+v was reused from %q", record.Label, record.ReusedFrom)
		}
	}
}

func TestTheSerialNumberIsExchangedInNames(t *testing.T) {
	first := firstRun(t, strings.Replace(threeHorns, `"c"`, `"horn-0412"`, 1)+"serial = '0412'\n[[pair]]\ntx = 'a'\nrx = 'b'\n[[pair]]\ntx = 'a'\nrx = 'horn-0412'\n[[pair]]\ntx = 'b'\nrx = 'horn-0412'\n")
	if name := resultOf(t, nextRun(t, first, NextOptions{Serial: `04"13`})).Curves[2].Antenna; name != `horn-04"13` {
		t.Errorf("the next antenna is %s", name)
	}
}

func TestTheNextCertificateKeepsTheCustomerAndNothingOfTheLastAntenna(t *testing.T) {
	first := firstRun(t, threeHorns+"[certificate]\nnumber = '17'\ncustomer = 'Example Ltd'\nitem_condition = 'dented'\n")
	if c := nextRun(t, first, NextOptions{Serial: "2"}).job().Certificate; c.Number != "" || c.ItemCondition != "" || c.Customer != "Example Ltd" {
		t.Errorf("%+v", c)
	}
}

func TestAnUnfinishedRunHasNoNext(t *testing.T) {
	atDesk(t)
	s := startSimulated(t, "r.antcal", false)
	awaitState(t, s, live.Waiting)
	_, err := s.Next(NextOptions{Serial: "2"}, nil)
	refused(t, err, "is not finished")
}

func TestHistoryNamesADamagedRunAndHidesNoOther(t *testing.T) {
	first := firstRun(t, threeHorns+"serial = '1'\n")
	awaitState(t, startSimulated(t, filepath.Join(t.TempDir(), "elsewhere.antcal"), true), live.Done)
	nextRun(t, first, NextOptions{Serial: "2"})
	writeText(t, "bad"+runfile.Extension, "rubbish")
	page, err := first.AntennaHistory("c")
	must(t, err)
	if mentions(t, page.Warnings, "bad.antcal is left out"); len(page.Charts[0].Series) != 2 || page.Facts[1].Value != "elsewhere.antcal" {
		t.Errorf("the history holds %v", page.Facts)
	}
}

func TestASavedJobsAntennasAreRememberedWithTheirLatestTable(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	for i, table := range []string{"old.csv", "new.csv", "old.csv"} {
		if i < 2 {
			writeText(t, table, "")
			must(t, os.Chtimes(table, time.Time{}, time.Now().AddDate(i-2, 0, 0)))
		}
		job := strings.Replace(threeHorns, "three-antenna", "reference-antenna", 1) + "model = 'M'\nserial = '7'\nsize = '25 cm'\n[reference]\nantenna = 'c'\nfile = '" + table + "'\n"
		_, err := SaveJob("job.toml", []byte(job), nil, true)
		must(t, err)
	}
	dir := filepath.Join(os.Getenv("XDG_DATA_HOME"), "antcal", "antennas")
	writeText(t, filepath.Join(dir, "bad.json"), "{")
	writeText(t, filepath.Join(dir, "newer.json"), `{"format": 2, "name": "x"}`)
	known, err := KnownAntennas()
	refused(t, err, "bad.json is damaged")
	refused(t, err, "newer.json has format 2")
	if len(known) != 1 || known[0].Antenna != (config.Antenna{Name: "c", Model: "M", Serial: "7", Size: 0.25}) || filepath.Base(known[0].Certificate) != "new.csv" {
		t.Errorf("%+v", known)
	}
}

func TestSavingOverwritesNothingUnasked(t *testing.T) {
	firstRun(t, threeHorns)
	edited := []byte("# edited\n" + threeHorns)
	_, err := SaveJob("job.toml", edited, nil, false)
	refused(t, err, "exists already")
	_, err = SaveJob("job.toml", edited, []byte("# older\n"), false)
	refused(t, err, "has changed")
	_, err = SaveJob("first.antcal", edited, nil, true)
	refused(t, err, "is a run")
	_, err = SaveJob("job.toml", edited, []byte(threeHorns), false)
	must(t, err)
	text, err := os.ReadFile("job.toml")
	if drafts, _ := filepath.Glob(".antcal-*"); err != nil || string(text) != string(edited) || drafts != nil {
		t.Errorf("%v, %q, left %v", err, text, drafts)
	}
}

func TestABaselineIsNeverLostNorReplacedByASimulatedOne(t *testing.T) {
	template, err := config.FindTemplate("field-check")
	must(t, err)
	s := firstRun(t, template.Text)
	const path, measured = "lpda.baseline.csv", "frequency_hz,s11_db,s21_db\n4e8,-20,-20\n9e8,-20,-20\n"
	writeText(t, path, measured)
	_, err = s.RecordBaseline(true)
	refused(t, err, "cannot replace")
	writeText(t, path, "# simulated\n"+measured)
	_, err = s.RecordBaseline(false)
	refused(t, err, "exists already")
	_, err = s.RecordBaseline(true)
	must(t, err)
	if kept, _ := filepath.Glob("lpda.baseline.until-*.csv"); len(kept) != 1 || !resultOf(t, nextRun(t, s, NextOptions{})).Verdict.Pass {
		t.Errorf("kept %v, or the new baseline fails its own antenna", kept)
	}
	if v := resultOf(t, nextRun(t, s, NextOptions{Serial: "2"})).Verdict; v != nil {
		t.Errorf("another antenna was judged: %+v", v)
	}
}
