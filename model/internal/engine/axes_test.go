package engine

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/model/live"
)

func TestASweepWaitsForArrivalHoweverTheControllerTellsOfIt(t *testing.T) {
	for name, arrange := range map[string]func(*story){
		"not busy yet":                      func(s *story) { s.lag = 400 * time.Millisecond },
		"no busy flag":                      func(s *story) { s.noBusyFlag, s.motion.Tolerance = true, 0.04 },
		"a step shorter than the tolerance": func(s *story) { s.lag, s.motion.Tolerance = 400*time.Millisecond, 0.2 },
		"all three": func(s *story) {
			s.lag, s.noBusyFlag, s.motion.Tolerance = 400*time.Millisecond, true, 0.2
		},
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, scan(2, 3), func(s *story) {
				arrange(s)
				s.config.Unattended = true
				s.begin()
				s.endsWell()
			})
		})
	}
}

func TestAnAxisSettlesBeforeTheSweep(t *testing.T) {
	tell(t, scan(1, 2), func(s *story) {
		s.motion.Settle, s.config.Unattended = 2*time.Second, true
		s.hook = func(call string) error {
			arrival := s.began.Add(time.Duration(math.Abs(s.to-s.from) / railSpeed * float64(time.Second)))
			if rested := time.Since(arrival); call == "sweep" && rested < s.motion.Settle {
				t.Errorf("swept %v after arrival", rested)
			}
			return nil
		}
		s.begin()
		s.endsWell()
	})
}

func TestEveryPositionIsApproachedFromOneSide(t *testing.T) {
	for backlash, want := range map[float64][]float64{
		0.25:  {0.75, 1, 1.1, 0.75, 1, 1.1},
		-0.25: {1.25, 1, 1.35, 1.1, 1.25, 1, 1.35, 1.1},
	} {
		tell(t, scan(2, 2), func(s *story) {
			s.motion.Backlash, s.config.Unattended = backlash, true
			s.begin()
			if s.endsWell(); !slices.Equal(s.targets, want) {
				t.Errorf("with a backlash of %v the rail went to %v, want %v", backlash, s.targets, want)
			}
		})
	}
}

func TestAStallPausesTheRun(t *testing.T) {
	for _, noBusyFlag := range []bool{false, true} {
		tell(t, scan(1, 3), func(s *story) {
			s.jammedAt, s.noBusyFlag, s.config.Unattended = 1.15, noBusyFlag, true
			s.begin()
			s.pausesSaying("distance: stalled at 1.150 m on the way to 1.200 m")
			s.isStillAndQuiet()
			s.with(func() { s.jammedAt = 0 })
			s.send(live.Command{Verb: live.Resume})
			s.endsWell()
		})
	}
}

func TestARunawayAxisIsHaltedAtItsLimitOrItsTimeout(t *testing.T) {
	for cause, arrange := range map[string]func(*story){
		"ran past its soft limit": func(s *story) { s.motion.Min = 0.5 },
		"has not reached 1.100 m": func(s *story) { s.motion.Timeout = 3 * time.Second },
	} {
		tell(t, scan(1, 2), func(s *story) {
			arrange(s)
			s.config.Unattended = true
			s.hook = func(string) error {
				if s.to == 1.1 {
					s.to = -100
				}
				return nil
			}
			s.begin()
			s.pausesSaying(cause)
			s.isStillAndQuiet()
		})
	}
}

func TestASweepDuringWhichTheAxisSlippedIsDropped(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.config.Unattended = true
		s.begin()
		s.until(live.Measuring)
		s.with(func() { s.from, s.to = 0.99, 0.99 })
		s.pausesSaying("did not stay at 1.000 m")
		s.send(live.Command{Verb: live.Resume})
		s.endsWell()
	})
}

func TestAnAxisThatWasResetMustBeHomedFirst(t *testing.T) {
	tell(t, scan(1, 2), func(s *story) {
		s.config.Unattended = true
		s.begin()
		s.until(live.Measuring)
		s.with(func() {
			s.hook = func(call string) error {
				if call == "home" {
					s.hook = nil
				}
				return map[string]error{"state": instruments.ErrUnreferenced, "start": instruments.ErrUnreferenced}[call]
			}
		})
		s.pausesSaying("home it first")
		s.send(live.Command{Verb: live.Resume})
		s.pausesSaying("home it first")
		if detail := s.status().Instruments[1].Detail; detail != "not referenced" || len(s.records) > 0 {
			t.Errorf("shown as %q, with %d sweeps stored", detail, len(s.records))
		}
		s.send(live.Command{Verb: live.Home, Axis: "distance"})
		s.send(live.Command{Verb: live.Resume})
		s.endsWell()
	})
}

func TestAnAxisWhoseLinkBrokeIsHaltedThroughANewOne(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.from, s.to, s.config.Retries = 9, 9, nil
		s.begin()
		s.confirm("Mount 0.")
		s.until(live.Moving)
		s.with(func() {
			s.hook = func(call string) error {
				if call == "open rail" {
					s.hook = nil
				}
				return map[string]error{"state": instruments.ErrLinkLost, "halt": instruments.ErrLinkLost}[call]
			}
		})
		s.pausesSaying("distance: link lost")
		s.isStillAndQuiet()
	})
}

func TestAnAxisThatCannotBeHaltedIsNamed(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.from, s.to, s.hook = 9, 9, failing("halt", errBroken)
		s.begin()
		s.confirm("Mount 0.")
		s.until(live.Moving)
		s.send(live.Command{Verb: live.Stop})
		if cause := s.until(live.Stopped).Cause; !strings.Contains(cause, "distance could not be halted") {
			t.Errorf("cause: %q", cause)
		}
	})
}

func TestAJogKeepsWithinTheLimitsAndTheRunReturnsFromIt(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.motion.Max = 1.5
		s.begin()
		s.until(live.Waiting)
		for range 3 {
			s.send(live.Command{Verb: live.Jog, Axis: "distance", Offset: 0.25})
			time.Sleep(time.Second)
		}
		if detail := s.status().Instruments[1].Detail; detail != "1.500 m" || s.events[len(s.events)-1].Kind != "refused" {
			t.Errorf("the rail shows %q after %v", detail, s.events)
		}
		for _, wrong := range []live.Command{{Axis: "analyzer"}, {Axis: "height"}, {Axis: "distance", Offset: math.NaN()}} {
			if wrong.Verb = live.Jog; s.engine.Send(wrong) == nil {
				t.Errorf("%+v was accepted", wrong)
			}
		}
		s.confirm("Mount 0.")
		s.until(live.Measuring)
		if s.engine.Send(live.Command{Verb: live.Jog, Axis: "distance", Offset: 0.1}) == nil {
			t.Error("a jog was accepted during a sweep")
		}
		s.endsWell()
	})
}

func TestAStopDropsJogsThatHaveNotBegun(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.begin()
		s.until(live.Waiting)
		for range 3 {
			s.send(live.Command{Verb: live.Jog, Axis: "distance", Offset: 1})
			s.status()
		}
		s.send(live.Command{Verb: live.Stop})
		s.until(live.Stopped)
		if s.isStillAndQuiet(); len(s.targets) != 1 {
			t.Errorf("moves begun: %v", s.targets)
		}
	})
}

func TestWithoutABusyFlagAHaltIsProvedByTheReadBack(t *testing.T) {
	for lostStops, want := range map[int]string{0: "", 2: "", 1000: "distance could not be halted and MAY STILL BE MOVING: stop it at its controller"} {
		tell(t, scan(1, 1), func(s *story) {
			s.from, s.to, s.noBusyFlag, s.lostStops = 90, 90, true, lostStops
			s.begin()
			s.confirm("Mount 0.")
			s.until(live.Moving)
			s.send(live.Command{Verb: live.Stop})
			if cause := s.until(live.Stopped).Cause; cause != want {
				t.Errorf("with %d stops lost the cause is %q", lostStops, cause)
			}
			if want == "" {
				s.isStillAndQuiet()
			}
		})
	}
}

func TestATravellingAxisIsHaltedBeforeTheAnalyserOnItsBus(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.from, s.to = 9, 9
		for _, d := range s.config.Rig.Devices {
			d.Link = "bus"
		}
		s.begin()
		s.confirm("Mount 0.")
		s.until(live.Moving)
		s.send(live.Command{Verb: live.Stop})
		if s.until(live.Stopped); slices.Index(s.calls, "rf off") < slices.Index(s.calls, "halt") {
			t.Errorf("calls: %v", s.calls)
		}
	})
}

func TestAControllerThatRestartsUnannouncedIsNotTrusted(t *testing.T) {
	for _, cutsLink := range []bool{false, true} {
		for _, canHome := range []bool{false, true} {
			tell(t, scan(1, 2), func(s *story) {
				if !canHome {
					s.config.Rig.Devices[1].Open = func(context.Context) (instruments.Instrument, error) {
						return struct{ instruments.Axis }{rail{fake{s.lab}}}, nil
					}
				}
				s.config.Unattended = true
				s.begin()
				s.until(live.Measuring)
				s.with(func() {
					s.from, s.to = 0, 0
					s.hook = func(string) error {
						if s.hook = nil; cutsLink {
							return instruments.ErrLinkLost
						}
						return nil
					}
				})
				s.until(live.Paused)
				s.send(live.Command{Verb: live.Resume})
				s.pausesSaying("last seen at 1.000 m and now reads its controller's zero")
				if len(s.targets) != 1 || len(s.records) > 0 {
					t.Errorf("it went to %v, and stored %d sweeps", s.targets, len(s.records))
				}
				s.send(live.Command{Verb: live.Home, Axis: "distance"})
				if cause := s.status().Cause; cause != "" {
					t.Errorf("after homing it still says %q", cause)
				}
				s.send(live.Command{Verb: live.Resume})
				s.endsWell()
			})
		}
	}
}

func TestAScanKeepsPaceWithAControllerThatIsReadSeldom(t *testing.T) {
	const stops = 200
	for _, lag := range []time.Duration{0, 13 * time.Millisecond, 130 * time.Millisecond, 1234 * time.Millisecond} {
		tell(t, scan(1, stops), func(s *story) {
			s.from, s.to, s.lag = 1-stepM, 1-stepM, lag
			s.motion.Poll, s.config.Unattended = 200*time.Millisecond, true
			began := time.Now()
			s.begin()
			s.endsWell()
			took := time.Since(began).Seconds()
			overhead, rate := took/(stops*(sweepTime+moveTime+lag)).Seconds()-1, float64(s.count("state"))/took
			if t.Logf("lag %v: %.2f %% longer, %.1f readings a second", lag, 100*overhead, rate); overhead > 0.02 || rate > 20 {
				t.Error("too slow, or read too often")
			}
		})
	}
}
