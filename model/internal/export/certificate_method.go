package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/instruments"
	"antcal/model/internal/analysis"
	"antcal/model/internal/export/paper"
	"antcal/model/internal/method/fixed"
	"antcal/model/internal/sweep"
	"antcal/model/view"
)

// methodWords gives a method's title, and what it does for a reader who does not know it.
func methodWords(method string) (title, account string) {
	switch method {
	case config.ThreeAntenna:
		return "Three-antenna method", "The transmission between each pair of three or more antennas gives the product of their gains. The products are solved for each gain, so no antenna of known gain is needed."
	case config.IdenticalPair:
		return "Two-antenna method with an identical pair", "The transmission between two antennas gives the product of their gains. The two are taken to be identical, so the result is their mean in decibels."
	case config.ReferenceAntenna:
		return "Reference-antenna method", "Gains follow from transmissions between antennas, one of which has a known gain."
	case config.CalculableDipole:
		return "Calculable dipole", "The transmission between two dipoles and their antenna factor are computed from their dimensions and baluns. A measured transmission, if there is one, is held against the calculation."
	case config.QuasiFreeSpace:
		return "Quasi-free-space method", "The antenna is compared with a standard above a ground plane, at heights chosen so that the effect of the ground on its antenna factor cancels."
	case config.StandardSite:
		return "Standard-site method", "The greatest transmission of each pair in a height scan above a ground plane is held against that of an ideal site."
	case config.Pattern:
		return "Radiation pattern", "The level is recorded against direction. Peak, beamwidths and totals are worked out from these samples."
	case config.FieldCheck:
		return "Field check", "One sweep is held against limits. It shows whether the antenna has changed, and is not a calibration."
	}
	return method, ""
}

func methodTitle(job *config.Job) string {
	title, _ := methodWords(job.Method)
	switch {
	case job.Extrapolation != nil:
		return title + ", extrapolated to infinite distance"
	case job.Removal() != config.RemoveNone:
		return title + ", with reflections removed (" + job.Removal() + ")"
	}
	return title
}

func length(m config.Metres) string {
	if m == 0 {
		return ""
	}
	return m.String()
}

// travel words the range that the sweeps cover in a distance or a height, or is empty.
func (t *task) travel(c sweep.Coordinate, of func(sweep.Sweep) float64) string {
	var placesM []float64
	for _, s := range t.Input.Sweeps {
		if s.Has&c != 0 {
			placesM = append(placesM, of(s))
		}
	}
	if placesM == nil {
		return ""
	}
	return strings.Join(distinct([]string{analysis.Metres(slices.Min(placesM)), analysis.Metres(slices.Max(placesM))}), " to ")
}

func (t *task) ownCorrection() string {
	states := distinct(curve.Map(t.Input.Sweeps, func(s sweep.Sweep) string { return string(s.Correction) }))
	switch {
	case slices.Contains(states, string(instruments.CorrectionOff)):
		return "the analyser's own was off"
	case states != nil:
		return "the analyser's own was on"
	}
	return ""
}

// setUp lists what the job and the sweeps say of the range.
func (t *task) setUp() []paper.Field {
	job := t.Input.Job
	g := job.Geometry
	fields := []paper.Field{
		field("Distance", cmp.Or(t.travel(sweep.Distance, func(s sweep.Sweep) float64 { return s.DistanceM }), length(g.Distance))),
		field("Transmitting height", length(g.TxHeight)),
		field("Receiving height", cmp.Or(t.travel(sweep.Height, func(s sweep.Sweep) float64 { return s.HeightM }), length(g.RxHeight))),
		field("Ground", g.Ground), field("Polarization", g.Polarization),
	}
	for i, b := range fixed.MeasuredBands(job) {
		own := job.InBand(b).Geometry
		words := []string{analysis.Span(float64(b.Start), float64(b.Stop))}
		for _, f := range given(field("distance", length(own.Distance)), field("transmitting height", length(b.TxHeight)), field("receiving height", length(b.RxHeight))) {
			words = append(words, f.Name+" "+f.Value)
		}
		fields = append(fields, field(fmt.Sprint("Band ", i+1), strings.Join(words, ", ")))
	}
	if job.Sweep.Bandwidth > 0 {
		fields = append(fields, field("Bandwidth asked for", job.Sweep.Bandwidth.String()))
	}
	if job.Sweep.Power != nil {
		fields = append(fields, field("Source level asked for", fmt.Sprintf("%g dBm", float64(*job.Sweep.Power))))
	}
	if job.Repeats > 1 {
		fields = append(fields, field("Repeats", fmt.Sprint(job.Repeats)))
	}
	return given(fields...)
}

func (t *task) methodBlocks() []paper.Block {
	_, account := methodWords(t.shown.Method)
	if t.Input.Job.Extrapolation != nil {
		account += " Each pair is scanned over distance and a model is fitted, which gives its far-field limit."
	}
	fields := append(given(field("Procedure", cmp.Or(t.Details.Procedure, t.Lab.Procedure))), t.setUp()...)
	for _, f := range t.shown.Facts {
		fields = append(fields, field(capital(f.Name), f.Value))
	}
	choices := curve.Map(t.Choices, func(c view.Choice) string { return c.Key + " = " + c.Value })
	return []paper.Block{{NewPage: true, Heading: "Method and set-up", Text: account, Fields: given(append(fields, field("Chosen in the analysis", strings.Join(choices, "\n")))...)}}
}

// capital leaves alone a text that may begin with an antenna's name.
func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' || strings.Contains(text, ",") && !strings.Contains(text, ", band") {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}
