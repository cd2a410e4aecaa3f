package fixed_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"testing"

	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/result"
)

func TestEachRemovalMeetsItsLimitsInTheComputedRoom(t *testing.T) {
	truth := mt.Range("room/truth.csv")
	rows := mt.Must(csv.NewReader(bytes.NewReader(mt.Must(os.ReadFile(truth))(t))).ReadAll())(t)
	for _, c := range []struct {
		removal           string
		meanDB, largestDB float64
		warnings          int
	}{{"none", 1, 2.5, 2}, {"absorber", 0.11, 0.35, 0}, {"gate", 0.12, 0.35, 0}, {"echo-fit", 0.12, 0.35, 0}} {
		r := mt.Must(mt.Analyze(mt.Range("room/" + c.removal + ".toml")))(t)
		d := mt.Against(t, r, truth, "", "af_db_per_m")
		if d.Mean > c.meanDB || d.Largest > c.largestDB || len(r.Warnings) != c.warnings {
			t.Errorf("%s: %+v, warnings %q", c.removal, d, r.Warnings)
		}
		var y tally
		for _, row := range rows[1:] {
			f, wantDBi := mt.Must(strconv.ParseFloat(row[1], 64))(t), mt.Must(strconv.ParseFloat(row[2], 64))(t)
			y.add(mt.Value(r, row[0], f, "gain_dbi")-wantDBi, mt.Value(r, row[0], f, "uncertainty_db"))
		}
		t.Logf("%-9s mean error %.3f dB", c.removal, d.Mean)
		y.check(t, c.removal)
	}
}

func TestCleanDataGetsNoEchoNoWarningAndASmallUncertainty(t *testing.T) {
	free := mt.Must(mt.Analyze(mt.Range("complex-factor/three-antenna.toml")))(t)
	twins := mt.Must(mt.Analyze(mt.Range("complex-factor/identical-pair.toml")))(t)
	horns := mt.Must(method.Analyze(mt.Simulate(t, mt.Template(t, "three-antenna"))))(t)
	for r, mostDB := range map[*result.Result]float64{free: 0.05, twins: 0.05, horns: 0.3} {
		for _, c := range r.Curves {
			if largestDB := slices.Max(c.Values(result.Uncertainty)); largestDB > mostDB || len(r.Warnings)+len(r.Tables) > 0 {
				t.Errorf("%s: uncertainty up to %.3f dB, warnings %q, tables %v", c.Antenna, largestDB, r.Warnings, r.Tables)
			}
		}
	}
}

func BenchmarkRoom(b *testing.B) {
	for _, removal := range removals {
		b.Run(removal, func(b *testing.B) {
			in := mt.Must(mt.Open(mt.Range("room/" + removal + ".toml")))(b)
			for b.Loop() {
				mt.Must(method.Analyze(in))(b)
			}
		})
	}
}
