package screens

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/muesli/termenv"

	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

func TestEnterConfirmsThePromptThatIsOnTheScreen(t *testing.T) {
	f := newFake(live.Waiting, 41)
	u := watch(t, f)
	u.sees("SIMULATED", "Instruments", "Progress", "Mount horn-a and horn-c", "Live trace", "1:35 left")
	f.change(func() { f.status.PromptID++ })
	u.press("enter")
	u.sends(f, live.Command{Verb: live.Confirm, Prompt: 7})
}

func TestTheBellRingsOnlyWhenTheOperatorIsNeeded(t *testing.T) {
	f := newFake(live.Measuring, 41)
	u := watch(t, f)
	for _, step := range []struct {
		state        live.State
		cause, shown string
		bells        int
	}{{live.Paused, "", "Paused", 0}, {live.Waiting, "", "Your turn", 1}, {live.Moving, "", "moving", 1}, {live.Paused, "the disk is full", "the disk is full", 2}} {
		f.change(func() { f.status.State, f.status.Cause = step.state, step.cause })
		u.sees(step.shown)
		<-u.app.Link().Drained()
		if got := strings.Count(u.terminal.String(), "\a"); got != step.bells {
			t.Fatalf("%d bells by %q", got, step.shown)
		}
	}
}

func TestStopWorksUnderTheHelpAndWhileAPageIsSlow(t *testing.T) {
	f := newFake(live.Moving, 41)
	f.gate = make(chan struct{})
	defer close(f.gate)
	u := watch(t, f)
	u.press("?", "s")
	u.sends(f, live.Command{Verb: live.Stop})
}

func TestLeavingALiveRunStopsIt(t *testing.T) {
	for _, keys := range [][]string{{"ctrl+c"}, {"q", "enter"}} {
		f := newFake(live.Moving, 41)
		u := watch(t, f)
		u.press(keys...)
		u.until("the end", func() bool { return u.quit })
		u.sends(f, live.Command{Verb: live.Stop})
	}
}

func TestRetakeOffersOnlyWhatWasMeasured(t *testing.T) {
	f := newFake(live.Waiting, 41)
	f.status.Mountings[0].Done, f.status.Mountings[2].Done = 0, 2
	u := watch(t, f)
	u.press("r", "up", "enter")
	u.sends(f, live.Command{Verb: live.Retake, Mounting: 2})
}

func TestJoggingNeedsAStillRunAndHomingAConfirmation(t *testing.T) {
	f := newFake(live.Measuring, 41)
	u := watch(t, f)
	u.press("j")
	u.sees("only while the run waits or is paused")
	f.change(func() { f.status.State = live.Paused })
	u.sees("Paused")
	u.press("j", "H", "enter", "down", "left")
	u.sees("step 1 mm")
	u.sends(f, live.Command{Verb: live.Jog, Axis: "distance", Offset: -0.001})
}

func TestNoJogIsQueuedBehindAMove(t *testing.T) {
	f := newFake(live.Paused, 41)
	f.status.Instruments[1].Detail = "1.240 m  moving"
	u := watch(t, f)
	u.press("j", "right")
	u.sees("still moving")
	u.press("s")
	u.sends(f, live.Command{Verb: live.Stop})
}

func TestOnlyTheLatestCursorIsWorkedOut(t *testing.T) {
	f := newFake(live.Paused, 41)
	u := watch(t, f)
	u.sees("fitted at 3.000 GHz")
	f.mu.Lock()
	f.gate = make(chan struct{})
	f.mu.Unlock()
	u.press("right", "right", "right", "right", "right")
	u.sees("3.500 GHz:")
	close(f.gate)
	u.sees("fitted at 3.500 GHz")
	if asked := locked(f, func() int { return len(f.asked) }); asked != 3 {
		t.Errorf("%d pages were worked out", asked)
	}
}

func TestEachPressOfAMethodsKeyCounts(t *testing.T) {
	u := watch(t, newFake(live.Paused, 41))
	u.sees("n=2")
	u.press("ooo")
	u.sees("n=5")
}

func TestChartTableAndBudgetShareOneCursor(t *testing.T) {
	u := watch(t, newFake(live.Done, 41))
	u.sees("horn-a 3.00 ±0.50", "horn-c 7.00 ±0.50", "Coupling")
	u.press("right", "p")
	u.sees("At 3.100 GHz", "horn-b 5.10 ±0.50", "▸ 3.100 5.10")
	u.press("t", "end")
	u.sees("▸ 5.000 7.00", "row 41 of 41")
	u.press("q", "b")
	u.sees("horn-b · 5.000 GHz", "cables job normal 0.500 -0.50 0.250 ∞", "Not in this budget: mismatch")
}

func TestATableOfFewFrequenciesHasARowForEachQuantity(t *testing.T) {
	u := watch(t, newFake(live.Done, 2))
	u.sees("Coupling", "horn-c")
	u.press("t")
	u.sees("Frequency GHz 1.000 5.000", "Gain dBi 3.00 7.00")
}

func TestAnAntennaWithNoValueAtTheCursorShowsNone(t *testing.T) {
	f := newFake(live.Done, 41)
	f.result.Curves[1].FrequencyHz = spaced(1e9, 2e9, 41)
	f.result.Curves[2].Columns[0].Values[20] = math.NaN()
	watch(t, f).sees("horn-a 3.00", "horn-b – │", "horn-c – ")
}

func TestARetakeNeverShowsTheOldResult(t *testing.T) {
	f := newFake(live.Done, 41)
	u := watch(t, f)
	u.sees("horn-a 3.00")
	f.change(func() { f.status.State = live.Measuring })
	u.sees("Progress")
	f.change(func() {
		f.status.State, f.result = live.Done, &result.Result{Curves: slices.Clone(f.result.Curves[1:2])}
	})
	u.until("the new result", func() bool {
		if strings.Contains(u.screen(), "3.00 ±") {
			t.Fatal(u.screen())
		}
		return strings.Contains(u.screen(), "5.00 ±")
	})
}

func TestWarningsThatDoNotFitAreCountedAndCanBeReadInFull(t *testing.T) {
	f := newFake(live.Done, 41)
	f.result.Warnings = []string{strings.Repeat("long ", 400), "the last word"}
	f.result.Verdict = &view.Verdict{Margin: -0.3, Unit: "dB", FrequencyHz: 2e9, Rule: "within 1 dB"}
	u := watch(t, f)
	u.sees("2 warnings", "FAIL, margin -0.30 dB", "worst at 2.000 GHz")
	u.press("f")
	u.sees("within 1 dB")
	u.press("end")
	u.sees("the last word")
}

func TestEveryScreenFitsAnyTerminalAndPassesOnNoEscapeSequence(t *testing.T) {
	const name = "θ\x1b]0;x\a\x1b[8m天"
	for _, ascii := range []bool{false, true} {
		for state, keys := range map[live.State]string{live.Waiting: "?rjfl", live.Done: "tbfv"} {
			f := newFake(state, 11)
			f.info.Name, f.status.Prompt, f.status.Mountings[0].Title, f.status.Instruments[1].Role = name, name, name, name
			f.result.Curves[0].Antenna, f.result.Warnings[0], f.charts[0].Title, f.result.Curves[0].Budget.Terms[0].Name = name, name, name, name
			u := watchAs(t, look.NewTheme(termenv.ANSI256, ascii), func(app *ui.App) ui.Screen { return newSession(app, f, true) })
			u.sees(map[live.State]string{live.Waiting: "1/2", live.Done: "1/4"}[state])
			for _, key := range "#" + keys {
				u.press(string(key))
				for _, size := range [][2]int{{1, 1}, {40, 10}, {60, 18}, {80, 24}, {161, 49}} {
					u.resize(size[0], size[1])
					checkFrame(t, u.app.View(), size[0], size[1], ascii)
				}
				u.press("esc")
			}
		}
	}
}

func checkFrame(t *testing.T, frame string, width, height int, ascii bool) {
	t.Helper()
	lines := strings.Split(frame, "\n")
	if len(lines) > height || slices.ContainsFunc(lines, func(line string) bool { return look.Width(line) > width }) {
		t.Errorf("larger than %dx%d:\n%s", width, height, frame)
	}
	if strings.Contains(frame, "\x1b]") || strings.Contains(frame, "\x1b[8m") || ascii && strings.ContainsFunc(frame, func(r rune) bool { return r > '~' }) {
		t.Errorf("not clean: %q", frame)
	}
	if width == 40 && !strings.Contains(frame, "too small") {
		t.Errorf("no notice:\n%s", frame)
	}
}

// BenchmarkKey times a key and its frame at 200 by 50, on 16,001 frequencies and on a 1° sphere.
func BenchmarkKey(b *testing.B) {
	f := newFake(live.Done, 16001)
	sphere := &view.Sphere{ThetaDeg: spaced(0, 180, 181), PhiDeg: spaced(0, 359, 360)}
	for _, theta := range sphere.ThetaDeg {
		sphere.LevelDB = append(sphere.LevelDB, sampled(sphere.PhiDeg, func(phi float64) float64 { return 5 * math.Sin(theta/9) * math.Cos(phi/19) }))
	}
	f.charts = append(f.charts, view.Chart{Title: "Solid", Kind: view.Solid, Sphere: sphere})
	u := watchAs(b, look.NewTheme(termenv.ANSI256, false), func(app *ui.App) ui.Screen { return newSession(app, f, true) })
	u.resize(200, 50)
	u.sees("1/5")
	for _, name := range []string{"cursor", "solid"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				u.press("right")
				u.app.View()
			}
		})
		u.press("tab", "tab", "tab")
	}
}

func TestAnExportMenuOutlivesTheResultThatItWasOpenedOn(t *testing.T) {
	f := newFake(live.Done, 41)
	u := watch(t, f)
	u.sees("horn-a 3.00")
	u.press("e")
	f.change(func() { f.status.State = live.Measuring }) // another screen has asked for a retake
	u.sees("Choose a format", "measuring")
	u.press("enter")
	u.sees("the run has moved on")
}
