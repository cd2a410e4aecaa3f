package correction

import (
	"errors"
	"strings"
	"testing"
	"time"

	"antcal/compute/solt"
	"antcal/instruments"
)

func small(kind Kind) *Correction {
	terms := solt.Terms{ReflectionTracking: 1, TransmissionTracking: 1}
	c := &Correction{forward: []solt.Terms{terms, terms, terms}, Header: Header{
		Name: "c", Kind: kind, Created: time.Unix(1e9, 0), FrequencyHz: []float64{1e8, 2e8, 3e8}, Between: &Misfit{},
		Settings: Settings{Segments: []instruments.Stimulus{{StartHz: 1e8, StopHz: 3e8, Points: 3}}},
	}}
	if kind == Full {
		c.reverse = c.forward
	}
	return c
}

func TestARealOrNewerCorrectionIsNotReplacedByALesserOne(t *testing.T) {
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	must(t, CheckReplaceable("c", true))
	must(t, small(Enhanced).Save())
	must(t, CheckReplaceable("c", false))
	if err := CheckReplaceable("c", true); err == nil || !strings.Contains(err.Error(), "of a real bench") {
		t.Errorf("a simulated one over a real one: %v", err)
	}
	path, _ := pathOf("c")
	must(t, replace(path, []byte(`{"format":2}`)))
	if err := CheckReplaceable("c", false); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("over a newer format: %v", err)
	}
	must(t, replace(path, []byte(`{"format":1,"na`)))
	must(t, CheckReplaceable("c", false))
}

func FuzzDecode(f *testing.F) {
	for _, kind := range Kinds {
		content, _ := small(kind).Encode()
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		c, err := Decode("c.json", content)
		if _, isRefusal := errors.AsType[refusal](err); isRefusal {
			return
		}
		must(t, err)
		sweep := instruments.Stimulus{StartHz: 1e8, StopHz: 3e8, Points: 5}
		c.Describe(c.Created)
		c.Warnings(planOf(sweep), c.Created, 0)
		if p, err := NewProcedure(c.Header); err == nil {
			p.QuickSweep()
		}
		if got, err := (&Corrector{Correction: c}).Apply(flat(pair, sweep.Frequencies())); err == nil && len(got.S21) != sweep.Points {
			t.Errorf("%d of %d points", len(got.S21), sweep.Points)
		}
	})
}
