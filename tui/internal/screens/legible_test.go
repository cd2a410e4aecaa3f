package screens

import (
	"math"
	"slices"
	"strings"
	"testing"

	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
)

func TestAPhaseBeyondHalfATurnIsCalledUnwrapped(t *testing.T) {
	for lastDeg, want := range map[float64]bool{170: false, 380: true} {
		f := newFake(live.Done, 41)
		f.result.Curves[0].Add(result.FactorPhase, spaced(0, lastDeg, 41))
		u := watch(t, f)
		u.sees("AF phase deg", "Coupling")
		inTable := strings.Contains(u.screen(), "phase is unwrapped")
		u.press("c", "end", "enter")
		u.sees("AF phase deg │ ")
		if inChart := strings.Contains(u.screen(), "AF phase · unwrapped"); inTable != want || inChart != want {
			t.Errorf("up to %g deg:\n%s", lastDeg, u.screen())
		}
	}
}

func TestALongCaptionIsMovedAndNotCut(t *testing.T) {
	f := newFake(live.Paused, 41)
	f.charts[0].Title, f.charts[0].Caption, f.charts[0].X.Unit = "|S21·d|² against 1/d", "9.5 GHz · horn-a → horn-b", "1/m"
	watch(t, f).sees("|S21·d|² against 1/d", "9.5 GHz · horn-a → horn-b")
}

func TestTheResultStaysInViewBesideManyFigures(t *testing.T) {
	f := newFake(live.Done, 41)
	f.tables = []view.Table{{Header: []string{"echo"}, Rows: slices.Repeat([][]string{{"1.0"}}, 40)}}
	u := watch(t, f)
	u.sees("Coupling", "horn-a 3.00")
	u.press("tab", "tab")
	u.sees("echo", "At 3.000 GHz", "horn-c 7.00 ±0.50", "1 warning: press f")
}

func TestOppositeKeysShareAPlaceInTheFooter(t *testing.T) {
	f := newFake(live.Done, 41)
	f.controls = []view.Control{{Key: "[", Help: "close the gate earlier", Short: "gate"}, {Key: "]", Help: "close it later", Short: "gate"}}
	u := watch(t, f)
	u.sees("[ ] gate")
	u.press("?")
	u.sees("[ close the gate earlier", "] close it later")
}

func TestAVerdictSaysWhatItJudges(t *testing.T) {
	f := newFake(live.Done, 41)
	f.result.Warnings, f.result.Verdict = nil, &view.Verdict{Pass: true, Margin: 1, Unit: "dB", Rule: "site within 4 dB"}
	watch(t, f).sees("PASS", "site within 4 dB")
}

func TestALiveTraceIsDrawnAgainOnlyWhenItHasMoved(t *testing.T) {
	f := newFake(live.Waiting, 41)
	first := *f.status.Preview
	for changeDB, want := range map[float64]bool{0.02: false, -0.06: true, math.NaN(): true} {
		next := first
		next.Serial, next.LevelDB = 2, slices.Clone(first.LevelDB)
		next.LevelDB[7] += changeDB
		s := session{preview: &first, status: live.Status{Preview: &next}}
		if s.previewIsStale() != want {
			t.Errorf("a change of %g dB at one point: stale is %v", changeDB, !want)
		}
	}
}

func TestAKeyThatRefitsIsAcknowledgedAtOnce(t *testing.T) {
	f := newFake(live.Paused, 41)
	u := watch(t, f)
	u.sees("n=2")
	f.mu.Lock()
	f.gate = make(chan struct{})
	f.mu.Unlock()
	if u.press("o"); !strings.Contains(u.screen(), "working…") {
		t.Error(u.screen())
	}
	close(f.gate)
	u.until("the new fit", func() bool { return strings.Contains(u.screen(), "n=3") && !strings.Contains(u.screen(), "working…") })
}

func TestEveryUncertaintyIsRoundedUpAndStandsBesideItsValue(t *testing.T) {
	f := newFake(live.Done, 41)
	f.result.Curves[0].Add(result.Quantity{Key: "trp_dbm", Label: "TRP", Unit: "dBm"}, spaced(20, 20, 41))
	f.result.Curves[0].Add(result.Quantity{Key: "trp_uncertainty_db", Label: "U of TRP", Unit: "dB"}, spaced(0.121, 0.121, 41))
	u := watch(t, f)
	u.sees("1/6")
	u.press("c", "end", "enter")
	u.sees("horn-a 0.13")
	u.press("c", "up", "enter")
	u.sees("horn-a 20.00 ±0.13")
}
