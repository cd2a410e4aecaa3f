package compare

import (
	"slices"
	"strings"
	"testing"
	"time"

	"antcal/model/result"
)

func TestHistoryGivesTheDriftPerYearAndFlagsADisagreement(t *testing.T) {
	today := time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)
	dated := func(name string, yearsAgo float64, startHz, gainDBi float64) Dated {
		d := Dated{Name: name, Time: today.Add(-time.Duration(yearsAgo * 365.25 * 24 * float64(time.Hour)))}
		d.FrequencyHz = []float64{startHz, 2 * startHz}
		d.Add(result.Gain, []float64{gainDBi, gainDBi + 1})
		d.Add(result.Uncertainty, []float64{0.2, 0.2})
		return d
	}
	page := History(dated("", 0, 1e9, 6), []Dated{dated("last", 1, 1e9, 6.2), dated("first", 2, 1e9, 6.4), dated("apart", 3, 5e9, 9)})
	rows := page.Tables[0].Rows
	if page.Facts[0].Value != "-0.200 dB/year" || len(page.Charts[0].Series) != 3 || rows[0][3] != "0.71" || !slices.Equal(rows[1][1:], []string{"-0.40", "-0.40", "1.41"}) {
		t.Errorf("%v, %v", page.Facts, rows)
	}
	if w := page.Warnings; len(w) != 2 || !strings.Contains(w[0], "first differ by more") || !strings.Contains(w[1], "apart is left out") {
		t.Errorf("%q", w)
	}
	if drift := History(dated("", 0, 1e9, 6), []Dated{dated("yesterday", 0.003, 1e9, 6.01)}).Facts[0].Value; drift != "needs 30 days" {
		t.Errorf("one day gave a drift of %s", drift)
	}
}
