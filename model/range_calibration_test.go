package model

import (
	"math"
	"os"
	"strings"
	"testing"

	"antcal/model/internal/rig"
	"antcal/model/live"
	"antcal/model/result"
)

const (
	patternBand = "method = \"pattern\"\n[frequency]\nstart = \"1.8 GHz\"\nstop = \"2 GHz\"\npoints = 3\n[geometry]\ndistance = \"3 m\"\n"
	rangeJob    = patternBand + "[reference]\nantenna = \"dipole\"\nfile = \"sim:certificate\"\n[[antenna]]\nname = \"dipole\"\nkind = \"dipole\"\n"
	laterJob    = patternBand + "[pattern]\nstep = \"30 deg\"\n[range]\ncalibration = \"range.antcal\"\n[[antenna]]\nname = \"whip\"\nkind = \"biconical\"\n"
)

func requireTrueGain(t *testing.T, s *Session) {
	t.Helper()
	r, err := s.Result()
	must(t, err)
	for _, c := range r.Curves {
		for i, want := range c.Values(result.Quantity{Key: "simulated_gain_dbi"}) {
			if got := c.Values(result.Gain)[i]; !(math.Abs(got-want) < 0.03) {
				t.Errorf("%s: %.3f dBi, want %.3f", c.Antenna, got, want)
			}
		}
		if c.Values(result.Quantity{Key: "simulated_gain_dbi"}) == nil {
			t.Errorf("%s has no gain", c.Antenna)
		}
	}
}

func TestARunCalibratesTheRangeForLaterRunsWhichKeepACopy(t *testing.T) {
	atDesk(t)
	run := func(job, bench, out string) *Session {
		s := opened(t)(Start(Options{JobText: []byte(job), Bench: bench, Out: out, Yes: true}))
		awaitState(t, s, live.Done)
		return s
	}
	must(t, run(rangeJob, rig.SimInstant, "range.antcal").Close())
	must(t, run(laterJob, "sim:scalar", "later.antcal").Close())

	_, err := Start(Options{JobText: []byte(strings.Replace(laterJob, "2 GHz", "3 GHz", 1)), Bench: rig.SimInstant})
	refused(t, err, "range.antcal covers 1.8–2 GHz")
	must(t, os.WriteFile("real.toml", []byte("[analyzer]\naddress = \"tcp://127.0.0.1:1\"\n"), 0o600))
	_, err = Plan(Options{JobText: []byte(laterJob), Bench: "real.toml"})
	refused(t, err, "cannot calibrate a real range")

	must(t, os.Remove("range.antcal"))
	requireTrueGain(t, opened(t)(Open("later.antcal")))
}

func TestAGeneratorAndAReceiverStandInForTheAnalyser(t *testing.T) {
	atDesk(t)
	s := opened(t)(Start(Options{Job: "job.toml", Bench: "sim:scalar", Yes: true}))
	awaitState(t, s, live.Done)
	requireTrueGain(t, s)
}
