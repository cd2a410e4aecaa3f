package engine

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/instruments"
	"antcal/model/internal/runfile"
	"antcal/model/live"
)

func TestEveryLiveStateCanBePausedStoppedAndRetaken(t *testing.T) {
	for state, row := range transitions {
		for _, verb := range []live.Verb{live.Pause, live.Stop, live.Retake} {
			if !state.Ended() && !Allows(state, verb) {
				t.Errorf("%s refuses %s", state, verb)
			}
		}
		for trigger, next := range row {
			if next != planned && transitions[next] == nil {
				t.Errorf("%s leads by %s to %s, which has no row", state, trigger, next)
			}
		}
	}
	if Allows(live.Measuring, live.Verb(succeeded)) {
		t.Error("an outcome of the run's own work was taken as a command")
	}
}

func TestNothingMovesOrRadiatesBeforeTheOperatorConfirms(t *testing.T) {
	tell(t, scan(2, 3), func(s *story) {
		s.begin()
		first := s.until(live.Waiting)
		if time.Sleep(time.Minute); s.count("start")+s.count("sweep") > 0 {
			t.Errorf("calls: %v", s.calls)
		}
		s.confirm("Mount 0.")
		s.until(live.Waiting)
		s.isStillAndQuiet()
		if s.engine.Send(live.Command{Verb: live.Confirm, Prompt: first.PromptID}) == nil {
			t.Error("a late key confirmed a prompt that nobody read")
		}
		s.confirm("Change to 1.")
		s.endsWell()
	})
}

func TestAResumedRunAsksForTheWholeSetUpAndSkipsWhatIsStored(t *testing.T) {
	tell(t, scan(2, 2), func(s *story) {
		s.config.Progress.Done = []bool{true, true, true, false}
		s.begin()
		s.confirm("Mount 1.")
		s.endsWell()
	})
}

func TestARetakeAsksAgainAndKeepsTheOldSweeps(t *testing.T) {
	tell(t, scan(3, 1), func(s *story) {
		s.begin()
		s.confirm("Mount 0.")
		s.confirm("Change to 1.")
		s.until(live.Waiting)
		s.send(live.Command{Verb: live.Retake, Mounting: 0})
		s.confirm("Mount 0.")
		s.confirm("Mount 2.") // the change from mounting 1 does not apply
		if s.endsWell(); len(s.records) != 4 || s.records[2].Take != 1 {
			t.Errorf("records: %v", s.records)
		}
	})
}

func TestAnAxisWithNoMotorIsMovedOnPrompts(t *testing.T) {
	tell(t, scan(2, 2), func(s *story) {
		s.config.Rig.Devices = s.config.Rig.Devices[:1]
		s.begin()
		s.confirm("Mount 0. Set the distance to 1.000 m.")
		s.confirm("Set the distance to 1.100 m.")
		s.confirm("Change to 1. Set the distance to 1.000 m.")
		s.confirm("Set the distance to 1.100 m.")
		s.until(live.Done)
	})
}

func TestPauseAndStopHaltAtOnceInAnyState(t *testing.T) {
	for _, state := range []live.State{live.Waiting, live.Moving, live.Measuring} {
		for verb, want := range map[live.Verb]live.State{live.Pause: live.Paused, live.Stop: live.Stopped} {
			tell(t, scan(1, 3), func(s *story) {
				s.from, s.to = 3, 3
				s.begin()
				s.engine.SetPreviews(true)
				if state != live.Waiting {
					s.confirm("Mount 0.")
				}
				s.until(state)
				time.Sleep(sweepTime / 2)
				s.send(live.Command{Verb: verb})
				if got := s.status().State; got != want {
					t.Errorf("%s in %s led at once to %s", verb, state, got)
				}
				s.isStillAndQuiet()
			})
		}
	}
}

func TestAStopDoesNotWaitForTheDisk(t *testing.T) {
	tell(t, scan(1, 3), func(s *story) {
		s.commitTime = time.Minute
		s.begin()
		s.confirm("Mount 0.")
		s.until(live.Measuring)
		s.until(live.Moving)
		s.send(live.Command{Verb: live.Stop})
		s.status()
		s.isStillAndQuiet()
		if status := s.until(live.Stopped); status.Done != 1 {
			t.Errorf("the sweep on its way to the disk was lost: %+v", status)
		}
	})
}

func TestEachStepIsStoredBeforeTheNextIsMeasured(t *testing.T) {
	tell(t, scan(1, 3), func(s *story) {
		s.commitTime, s.config.Unattended = time.Second, true
		s.begin()
		s.endsWell()
		order := slices.DeleteFunc(s.calls, func(c string) bool { return c != "sweep" && c != "commit" })
		if !slices.Equal(order, slices.Repeat([]string{"sweep", "commit"}, 3)) {
			t.Errorf("order: %v", order)
		}
	})
}

func TestTheDiskAndThePollingAddUnderOnePerCentToAScan(t *testing.T) {
	const stops = 20
	tell(t, scan(1, stops), func(s *story) {
		s.commitTime, s.config.Unattended = 30*time.Millisecond, true
		s.from, s.to = 1-stepM, 1-stepM
		began := time.Now()
		s.begin()
		s.endsWell()
		instrumentTime := stops * (sweepTime + moveTime)
		if took := time.Since(began); took > instrumentTime*101/100+s.commitTime || s.count("state") > 25*stops {
			t.Errorf("%v for %v of sweeps and moves, with %d read-backs", took, instrumentTime, s.count("state"))
		}
	})
}

func TestPreviewsAreShownWhileWatchedAndNeverStored(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.begin()
		s.engine.SetPreviews(true)
		time.Sleep(time.Second)
		if p := s.status().Preview; p == nil || p.Serial < 2 || len(p.LevelDB) != 2 || len(s.records) > 0 {
			t.Fatalf("preview %+v, records %v", p, s.records)
		}
		s.engine.SetPreviews(false)
		time.Sleep(time.Second)
		s.status()
		s.isStillAndQuiet()
	})
}

func TestAFailingPreviewDoesNotHoldUpTheRun(t *testing.T) {
	for _, err := range []error{errBroken, instruments.ErrLinkLost} {
		tell(t, scan(1, 1), func(s *story) {
			s.hook = failing("sweep", err)
			s.begin()
			s.engine.SetPreviews(true)
			if time.Sleep(time.Minute); s.count("sweep") != 1 {
				t.Errorf("%d previews were tried", s.count("sweep"))
			}
			s.with(func() { s.hook = nil })
			s.confirm("Mount 0.")
			s.endsWell()
		})
	}
}

func TestALostLinkIsRetriedAFewTimesAndThenPauses(t *testing.T) {
	tell(t, scan(1, 2), func(s *story) {
		s.hook, s.config.Unattended = failing("sweep", instruments.ErrLinkLost), true
		s.begin()
		s.pausesSaying("analyzer: link lost")
		if s.count("sweep") != 3 || s.count("open rail") != 1 {
			t.Errorf("%d tries, and the rail, which a reopening may reset, was opened %d times", s.count("sweep"), s.count("open rail"))
		}
		s.with(func() { s.hook = nil })
		s.send(live.Command{Verb: live.Resume})
		s.endsWell()
	})
}

func TestAFullDiskPausesAndKeepsItsEvents(t *testing.T) {
	tell(t, scan(1, 2), func(s *story) {
		s.begin()
		s.until(live.Waiting)
		s.with(func() {
			s.hook = func(call string) error {
				return map[string]error{"commit": runfile.ErrDiskFull, "log": runfile.ErrDiskFull}[call]
			}
		})
		s.confirm("Mount 0.")
		s.pausesSaying("the disk is full")
		s.isStillAndQuiet()
		s.with(func() { s.hook = nil })
		s.send(live.Command{Verb: live.Resume})
		s.endsWell()
		if !slices.ContainsFunc(s.events, func(e live.Event) bool { return strings.Contains(e.Text, "disk is full") }) {
			t.Errorf("events: %v", s.events)
		}
	})
}

func TestAPanicHaltsEverything(t *testing.T) {
	tell(t, scan(1, 3), func(s *story) {
		s.hook = func(call string) error {
			if call == "state" && s.position() > 1.05 {
				panic("bug")
			}
			return nil
		}
		s.config.Unattended = true
		s.begin()
		if status := s.until(live.Failed); !strings.Contains(status.Cause, "bug") || status.Done != 1 {
			t.Errorf("status: %+v", status)
		}
		s.isStillAndQuiet()
	})
}

func TestABenchThatCannotBeReachedFailsTheRun(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.hook = failing("open rail", errBroken)
		s.begin()
		if status := s.until(live.Failed); status.Cause != "distance: broken" {
			t.Errorf("cause: %q", status.Cause)
		}
		if err := s.engine.Send(live.Command{Verb: live.Pause}); !errors.Is(err, ErrEnded) {
			t.Errorf("a command after the end gave %v", err)
		}
	})
}

// finish plays an operator who confirms and resumes until the run is done.
func (s *story) finish() {
	for range 100 {
		switch status := s.until(live.Waiting, live.Paused, live.Done); status.State {
		case live.Waiting:
			s.send(live.Command{Verb: live.Confirm, Prompt: status.PromptID})
			time.Sleep(time.Second)
		case live.Paused:
			s.send(live.Command{Verb: live.Resume})
		default:
			return
		}
	}
}

func TestNoSingleFaultGivesAWrongSweepOrAHang(t *testing.T) {
	for _, err := range []error{errBroken, instruments.ErrLinkLost} {
		for failAt, reached := 1, true; reached; failAt++ {
			tell(t, scan(2, 2), func(s *story) {
				s.begin()
				s.until(live.Waiting)
				calls := 0
				s.with(func() {
					s.hook = func(call string) error {
						if calls++; calls == failAt && call != "rf off" {
							return err
						}
						return nil
					}
				})
				s.finish()
				s.endsWell()
				reached = calls >= failAt
			})
		}
	}
}

func TestAnyCommandsAtAnyMomentsLeaveARightRun(t *testing.T) {
	verbs := []live.Verb{live.Confirm, live.Confirm, live.Pause, live.Resume, live.Retake, live.Jog, live.Home}
	for seed := range uint64(60) {
		tell(t, scan(2, 3), func(s *story) {
			random := rand.New(rand.NewPCG(seed, 0))
			s.commitTime = time.Duration(random.IntN(300)) * time.Millisecond
			s.begin()
			s.engine.SetPreviews(seed%2 == 0)
			for range 25 {
				time.Sleep(time.Duration(random.IntN(3)*random.IntN(400)) * time.Millisecond)
				_ = s.engine.Send(live.Command{
					Verb: verbs[random.IntN(len(verbs))], Prompt: s.status().PromptID,
					Mounting: random.IntN(3), Axis: "distance", Offset: random.NormFloat64() / 10,
				})
			}
			time.Sleep(time.Minute)
			s.finish()
			s.endsWell()
		})
	}
}

func TestResumingDoesNotGetPastAnInstrumentThatTheRunFileRefuses(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.hook, s.config.Unattended = failing("identify", errBroken), true
		s.begin()
		s.pausesSaying("broken")
		s.send(live.Command{Verb: live.Resume})
		s.pausesSaying("broken")
		s.with(func() { s.hook = nil })
		s.send(live.Command{Verb: live.Resume})
		s.endsWell()
	})
}

func TestACommandAfterAStopIsNotSwallowed(t *testing.T) {
	tell(t, scan(1, 1), func(s *story) {
		s.begin()
		s.send(live.Command{Verb: live.Stop})
		if err := s.engine.Send(live.Command{Verb: live.Retake}); !errors.Is(err, ErrEnded) {
			t.Errorf("got %v, so the session would not take the run up again", err)
		}
	})
}
