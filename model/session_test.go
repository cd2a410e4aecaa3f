package model

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/model/internal/plan"
	"antcal/model/internal/rig"
	"antcal/model/internal/runfile"
	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

const threeHorns = `method = "three-antenna"
[frequency]
start = "1 GHz"
stop = "2 GHz"
points = 5
[geometry]
distance = "3 m"
[[antenna]]
name = "a"
[[antenna]]
name = "b"
[[antenna]]
name = "c"
`

func TestAStoppedRunResumesToTheSameSweeps(t *testing.T) {
	atDesk(t)
	unbroken, s := startSimulated(t, "unbroken.antcal", true), startSimulated(t, "r.antcal", false)
	s.Changed() // previews must not disturb the noise
	await(t, s, func(status live.Status) bool { return status.Preview != nil })
	mount(t, s)
	awaitState(t, s, live.Waiting)
	must(t, s.Close())

	s = opened(t)(Open("r.antcal"))
	if status := s.Status(); status.State != live.Stopped || status.Done != 1 || !evidenceOf(t, s).input.Partial {
		t.Fatalf("status: %+v", status)
	}
	must(t, s.Send(live.Command{Verb: live.Resume}))
	mount(t, s)
	mount(t, s)
	awaitState(t, s, live.Done)
	awaitState(t, unbroken, live.Done)
	r, err := s.Result()
	must(t, err)
	if evidenceOf(t, s).rawHash != evidenceOf(t, unbroken).rawHash || r.Partial || r.Origin != result.Simulated || s.Info().Badge != "SIMULATED" {
		t.Errorf("the resumed run differs: %+v", r)
	}
}

func TestARetakeRestartsAFinishedRunAndReplacesOneMounting(t *testing.T) {
	atDesk(t)
	s := startSimulated(t, "r.antcal", true)
	revision := awaitState(t, s, live.Done).Revision
	before := evidenceOf(t, s).records
	refused(t, s.Send(live.Command{Verb: live.Resume}), "cannot resume")
	refused(t, s.Send(live.Command{Verb: live.Retake, Mounting: 3}), "no mounting 4")
	must(t, s.Send(live.Command{Verb: live.Retake, Mounting: 1}))
	await(t, s, func(status live.Status) bool { return status.State == live.Done && status.Revision > revision })
	for i, after := range evidenceOf(t, s).input.Sweeps {
		if slices.Equal(after.S21, before[i].S21) != (i != 1) {
			t.Errorf("sweep %d was %v and is %v", i, before[i].S21, after.S21)
		}
	}
}

func TestAChoiceIsStoredInTheRunAndAWrongOneIsNot(t *testing.T) {
	atDesk(t)
	s := startSimulated(t, "r.antcal", true)
	awaitState(t, s, live.Done)
	gainDBi := func(s *Session) float64 {
		r, err := s.Result()
		must(t, err)
		return r.Curves[0].Values(result.Gain)[0]
	}
	const key = "geometry.polarization_loss_factor"
	before := gainDBi(s)
	must(t, s.Choose([]view.Choice{{Key: key, Value: "0.5"}}))
	refused(t, s.Choose([]view.Choice{{Key: key, Value: "-1"}}), "polarization_loss_factor")
	// Each antenna of a pair takes half of the 3.01 dB.
	if rise := gainDBi(opened(t)(Open("r.antcal"))) - before; math.Abs(rise-1.50515) > 1e-5 {
		t.Errorf("another session sees the gain rise by %v dB", rise)
	}
	if must(t, s.Choose([]view.Choice{{Key: key}})); gainDBi(s) != before {
		t.Error("the job's own value did not return")
	}
}

func TestARunNeedsNoneOfTheFilesItBeganWith(t *testing.T) {
	atDesk(t)
	job := strings.Replace(threeHorns, "three-antenna", "reference-antenna", 1) + "[reference]\nantenna = \"a\"\nfile = \"a.csv\"\n"
	o := Options{JobText: []byte(job), Bench: rig.SimInstant, Out: "r.antcal", Yes: true}
	_, err := Start(o)
	refused(t, err, "a.csv")
	must(t, os.WriteFile("a.csv", []byte("frequency_hz,gain_dbi\n1e9,7\n2e9,9\n"), 0o600))
	awaitState(t, opened(t)(Start(o)), live.Done)
	must(t, os.Remove("a.csv"))
	_, err = opened(t)(Open("r.antcal")).Result()
	must(t, err)
}

func TestReusedSweepsAreNotMeasuredAgainAndNameTheirSource(t *testing.T) {
	atDesk(t)
	earlier := startSimulated(t, "first.antcal", true)
	awaitState(t, earlier, live.Done)
	o := Options{JobText: []byte(strings.Replace(threeHorns, `"c"`, `"d"`, 1)), Bench: rig.SimInstant, Out: "second.antcal"}
	o.reuse = &reuse{earlier, func(plan.Step, runfile.Record) bool { return true }}
	s := opened(t)(Start(o))
	mount(t, s)
	mount(t, s)
	awaitState(t, s, live.Done)
	original, e := evidenceOf(t, earlier).records[0], evidenceOf(t, s)
	if copied := e.records[0]; filepath.Base(copied.ReusedFrom) != "first.antcal" || !copied.Time.Equal(original.Time) ||
		!slices.Equal(copied.S21, original.S21) || e.records[1].ReusedFrom != "" || e.events[0].Kind != "reused" {
		t.Errorf("records %+v, events %v", e.records, e.events)
	}

	must(t, os.WriteFile("bench.toml", []byte("[analyzer]\naddress = \"tcp://"+serveAnalyzer(t)+"\"\n"), 0o600))
	o.Bench, o.Out = "", "third.antcal"
	_, err := Start(o)
	refused(t, err, "cannot share a run")
}

func TestBrowseNamesADamagedRunAndHidesNoOther(t *testing.T) {
	atDesk(t)
	done := startSimulated(t, "done.antcal", true)
	awaitState(t, done, live.Done)
	awaitState(t, startSimulated(t, filepath.Join(t.TempDir(), "elsewhere.antcal"), false), live.Waiting)
	for name, text := range map[string]string{
		"bad.antcal": "rubbish", "bad.toml": `method = "four-antenna"`, "Cargo.toml": "[package]", "lab.toml": "[analyzer]\naddress = \"COM3\"",
	} {
		must(t, os.WriteFile(name, []byte(text), 0o600))
	}
	listing := Browse(".")
	var got []string
	for _, job := range listing.Jobs {
		got = append(got, fmt.Sprint(job.Path, " ", job.Problem != ""))
	}
	for _, run := range listing.Runs {
		got = append(got, fmt.Sprint(filepath.Base(run.Path), " ", run.State, " ", run.Live, run.Done, run.Problem != ""))
	}
	want := []string{"bad.toml true", "job.toml false", "elsewhere.antcal waiting true 0 false", "bad.antcal  false 0 true", "done.antcal done false 3 false"}
	if slices.Sort(got[3:]); !slices.Equal(got, want) || len(listing.Benches) != 1 {
		t.Errorf("got %q and benches %v", got, listing.Benches)
	}
}

func TestAFreshNameIsSafeAndUnused(t *testing.T) {
	atDesk(t)
	now := time.Date(2026, 3, 14, 9, 30, 0, 0, time.UTC)
	must(t, os.WriteFile("horn-04-12-2026-03-14-0930.antcal", nil, 0o600))
	if got := freshName("../horn\x1b 04/12", now); got != "horn-04-12-2026-03-14-0930-2.antcal" {
		t.Errorf("got %q", got)
	}
}

func TestPlanningAndARefusedStartLeaveNoFile(t *testing.T) {
	atDesk(t)
	outline, err := Plan(Options{Job: "job.toml"})
	if must(t, err); outline.Steps != 3 || len(outline.Mountings) != 3 || outline.Duration <= 0 {
		t.Errorf("outline: %+v", outline)
	}
	if _, err := Start(Options{Job: "job.toml"}); !errors.Is(err, rig.ErrNoBench) {
		t.Errorf("with no bench: %v", err)
	}
	_, err = Start(Options{Job: "job.toml", Bench: rig.SimInstant, Trace: filepath.Join("no", "folder")})
	refused(t, err, "another place for the trace")
	_, err = Open("job.toml")
	refused(t, err, "must be measured")
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}
