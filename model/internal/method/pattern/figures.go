package pattern

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"antcal/compute/sphere"
	"antcal/config"
	"antcal/model/internal/analysis"
)

// halfWidthsDeg are the near-horizon bands.
var halfWidthsDeg = []float64{45, 30, 22.5}

const (
	// levelRatio is the ripple within which a pattern has no direction: 0.1 dB.
	levelRatio = 1.023
	// faintest is the least power against the peak that figures tell from none: −100 dB.
	faintest = 1e-10
	// linearDB is the axial ratio beyond which the polarization is simply linear.
	linearDB = 60
)

// subject is a scan with all that its figures need.
type subject struct {
	*scan
	calibration
	job        *config.Job
	integrator *sphere.Integrator
	// all holds the figures at every frequency, once solve has run.
	all []figures
}

// figures are a subject's at one frequency. Powers are linear, and NaN is a figure that the pattern does not have.
type figures struct {
	peak sphere.Peak
	// direction is the peak's, with NaN for an angle on which the level does not depend.
	direction sphere.Direction
	totals    sphere.Totals
	cutMean   float64
	widthDeg  [2]float64
	round     [2]bool
	// back, sideLobe and crossPolar are relative to the peak.
	back, sideLobe, crossPolar float64
	axialRatioDB               float64
	// scatter is the relative standard deviation of readings that were taken twice.
	scatter float64
	// splitPole says that the readings at a pole, which is one direction, are far apart.
	splitPole bool
	// deviation is from the model.
	deviation deviation
}

// block is how many frequencies are loaded at a time.
const block = 16

// solve works out the figures at every frequency, on all cores.
func (s *subject) solve() error {
	if s.all == nil {
		all := make([]figures, len(s.gridHz))
		var next atomic.Int64
		_ = analysis.Each(min(runtime.GOMAXPROCS(0), (len(all)+block-1)/block), func(int) error {
			fields := s.newFields(min(block, len(all)))
			for first := int(next.Add(block)) - block; first < len(all); first = int(next.Add(block)) - block {
				some := fields[:min(block, len(all)-first)]
				s.load(some, first, s.offsetDB)
				for i, f := range some {
					all[first+i], _ = s.measure(f, first+i)
				}
			}
			return nil
		})
		s.all = all
	}
	if where := analysis.Where(s.gridHz, func(i int) bool { return !(math.Abs(toDB(s.all[i].peak.Power)) < 900) }); where != "" {
		return analysis.DataErrorf("%s has no usable level %s; measure again, or leave that out with [frequency]", s.sweeps[0].Source, where)
	}
	return nil
}

// measure returns the figures at frequency i, and the planes in which the beam was measured.
func (s *subject) measure(f field, i int) (figures, []sphere.Plane) {
	nan := math.NaN()
	g := figures{
		peak: s.grid.Peak(f.total), totals: s.integrator.Totals(f.total), cutMean: s.grid.CutMean(f.total),
		widthDeg: [2]float64{nan, nan}, back: nan, sideLobe: nan, crossPolar: nan, axialRatioDB: nan,
	}
	if s.unfinished {
		g.totals, g.cutMean = sphere.Totals{Sphere: nan, Bands: slices.Repeat([]float64{nan}, len(halfWidthsDeg))}, nan
	}
	g.direction, g.scatter, g.deviation = s.bearing(f, g.peak), s.scatter(f, i), s.deviate(f, i, g.peak)
	g.splitPole = s.splitPole(f, g.peak)
	parts := s.components(f, g.peak)
	if ratio := min(parts.power[0], parts.power[1]) / max(parts.power[0], parts.power[1]); ratio >= faintest {
		g.crossPolar = ratio
	}
	if ratioDB := s.axialRatioDB(f, i, g.peak); ratioDB <= linearDB {
		g.axialRatioDB = ratioDB
	}
	planes := s.planes(f, g.peak, parts)
	strongest, round := 0.0, false
	for k, plane := range planes {
		beam := plane.Beam()
		if k < len(g.widthDeg) {
			g.widthDeg[k], g.round[k] = beam.WidthDeg, beam.Round
		}
		if top := plane.At(0); top > strongest {
			strongest, g.back = top, beam.Back/top
		}
		if lobe := beam.SideLobe / g.peak.Power; math.IsNaN(g.sideLobe) || lobe > g.sideLobe {
			g.sideLobe = lobe
		}
		round = round || beam.Round
	}
	if round || g.back < faintest {
		g.back = nan
	}
	return g, planes
}

// bearing leaves out of the peak's direction an angle along which the pattern is level.
func (s *subject) bearing(f field, peak sphere.Peak) sphere.Direction {
	d, strongest := peak.Direction, f.total[peak.Sample]
	ringDeg := s.grid.Points[peak.Sample].ThetaDeg
	level, levelRing, inRing := true, true, 0
	for point, power := range f.total {
		low := power*levelRatio < strongest
		if level = level && !low; s.grid.Points[point].ThetaDeg == ringDeg {
			levelRing, inRing = levelRing && !low, inRing+1
		}
	}
	if levelRing && inRing > 2 && !isPole(ringDeg) || level && len(f.total) > 2 {
		d.PhiDeg = math.NaN()
	}
	if level && inRing < len(f.total) {
		d.ThetaDeg = math.NaN()
	}
	// An angle just short of a turn would be printed as 360.
	if d.PhiDeg > 359.5 {
		d.PhiDeg -= 360
	}
	return d
}

var copolarAxes = map[string]sphere.Direction{"x": {ThetaDeg: 90}, "y": {ThetaDeg: 90, PhiDeg: 90}, "z": {}}

// knowsField reports whether the planes of the beam are its E and H planes.
func (s *subject) knowsField() bool {
	_, stated := copolarAxes[s.job.Pattern.Copolar]
	return s.grid.Surface && (stated || s.polarizations[0] == theta || s.polarizations[0] == phi)
}

func (s *subject) planes(f field, peak sphere.Peak, parts components) []sphere.Plane {
	if !s.grid.Surface {
		planes := make([]sphere.Plane, len(s.grid.Cuts()))
		for cut := range planes {
			planes[cut] = s.grid.CutPlane(f.total, cut)
		}
		return planes
	}
	axis, stated := copolarAxes[s.job.Pattern.Copolar]
	if !stated && s.knowsField() {
		thetaPower, phiPower := parts.power[0], parts.power[1]
		if s.polarizations[0] == phi {
			thetaPower, phiPower = 0, thetaPower
		}
		axis = s.grid.FieldAxis(f.total, peak, parts.at, thetaPower, phiPower)
	}
	planes := s.grid.Planes(f.total, peak, axis)
	return planes[:]
}

// splitPole reports whether the sum of both polarizations changes with φ at a pole by half, and by enough to matter beside the peak.
func (s *subject) splitPole(f field, peak sphere.Peak) bool {
	if !s.grid.Surface || len(s.polarizations) < 2 || s.lone > 0 {
		return false
	}
	points := s.grid.Points
	north, south := 0, len(points)
	for north < south && isPole(points[north].ThetaDeg) {
		north++
	}
	for south > north && isPole(points[south-1].ThetaDeg) {
		south--
	}
	return slices.ContainsFunc([][]float64{f.total[:north], f.total[south:]}, func(powers []float64) bool {
		return len(powers) > 1 && slices.Max(powers) > max(2*slices.Min(powers), peak.Power/20)
	})
}

// scatter compares the readings that were taken twice. Those in a null count against the mean level, not their own.
func (s *subject) scatter(f field, i int) float64 {
	if len(s.again) == 0 {
		return 0
	}
	mean := 0.0
	for _, power := range f.total {
		mean += power / float64(len(f.total)*len(s.polarizations))
	}
	var differences, levels float64
	for _, one := range s.again {
		a, b := s.kind.power(one.Sweep, s.rows[i]), s.kind.power(s.firsts[one.channel][one.point], s.rows[i])
		if level := f.channels[one.channel][one.point]; a+b > 0 {
			difference := level * 2 * (a - b) / (a + b)
			differences, levels = differences+difference*difference, levels+level*level
		}
	}
	return math.Sqrt(differences / 2 / max(levels, float64(len(s.again))*mean*mean))
}
