package sphere

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

// antenna gives the power in the direction of a unit vector.
type antenna func(r3.Vec) float64

func unit(d Direction) r3.Vec {
	v, _, _ := d.frame()
	return v
}

func shortDipole(axis Direction) antenna {
	return func(v r3.Vec) float64 { return 1.5 * (1 - math.Pow(r3.Dot(v, unit(axis)), 2)) }
}

func halfWaveDipole(axis Direction) antenna {
	return func(v r3.Vec) float64 {
		cos := r3.Dot(v, unit(axis))
		return 1.640922 * math.Pow(math.Cos(math.Pi/2*cos), 2) / max(1-cos*cos, 1e-12)
	}
}

// beam is lossless, with a directivity of n + 1.
func beam(towards Direction, n float64) antenna {
	return func(v r3.Vec) float64 { return (n + 1) * math.Pow((1+r3.Dot(v, unit(towards)))/2, n) }
}

func steps(first, last, step float64) (angles []float64) {
	for a := first; a <= last+1e-9; a += step {
		angles = append(angles, a)
	}
	return angles
}

func product(thetas, phis []float64) (directions []Direction) {
	for _, theta := range thetas {
		for _, phi := range phis {
			directions = append(directions, Direction{theta, phi})
		}
	}
	return directions
}

func conical(step float64) []Direction { return product(steps(0, 180, step), steps(0, 360-step, step)) }

func sampled(directions []Direction, a antenna) (*Grid, []float64) {
	g, points := NewGrid(directions)
	power := make([]float64, len(g.Points))
	for i, d := range directions {
		power[points[i]] = a(unit(d))
	}
	return g, power
}

func dB(power float64) float64 { return 10 * math.Log10(power) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5f, want %.5f ± %g", what, got, want, tolerance)
	}
}

func TestTextbookAntennasHaveTheirDirectivityAndBeamWidth(t *testing.T) {
	for _, axis := range []Direction{{0, 0}, {90, 0}, {37, 112}} {
		for name, c := range map[string]struct {
			antenna
			dBi, widthDeg float64
		}{"short": {shortDipole(axis), 1.7609, 90}, "half-wave": {halfWaveDipole(axis), 2.1509, 78.08}} {
			g, power := sampled(conical(15), c.antenna)
			peak := g.Peak(power)
			near(t, name+" directivity", dB(peak.Power/NewIntegrator(g).Totals(power).Sphere), c.dBi, 0.001)
			planes := g.Planes(power, peak, axis)
			near(t, name+" width", planes[0].Beam().WidthDeg, c.widthDeg, 0.02)
			if b := planes[1].Beam(); !b.Round || !math.IsNaN(planes[0].Beam().SideLobe) {
				t.Errorf("%s dipole along %v has a width across its axis, or a side lobe: %+v", name, axis, b)
			}
		}
	}
}

func TestAnIsotropicPatternFillsEachBandByItsArea(t *testing.T) {
	g, power := sampled(conical(30), func(r3.Vec) float64 { return 1 })
	totals := NewIntegrator(g, 22.5, 45).Totals(power)
	near(t, "directivity", dB(g.Peak(power).Power/totals.Sphere), 0, 1e-9)
	near(t, "±22.5°", totals.Bands[0], math.Sin(22.5*radPerDeg), 1e-9)
	near(t, "±45°", totals.Bands[1], math.Sqrt(0.5), 1e-9)
}

func TestTurningABeamChangesNeitherItsTotalNorItsPeakOnAnyGrid(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	var thinned, scattered []Direction
	for _, theta := range steps(0, 180, 10) {
		step := 360 / (1 + math.Floor(35*math.Sin(theta*radPerDeg)))
		thinned = append(thinned, product([]float64{theta}, steps(0, 360-step, step))...)
	}
	for _, d := range conical(10) {
		scattered = append(scattered, Direction{d.ThetaDeg + 0.02*(random.Float64()-0.5), d.PhiDeg + 0.02*(random.Float64()-0.5)})
	}
	for name, directions := range map[string][]Direction{
		"conical":           conical(10),
		"repeated 360°":     product(steps(0, 180, 10), steps(-180, 180, 10)),
		"great circles":     product(steps(-180, 180, 10), steps(0, 170, 10)),
		"no poles":          product(steps(10, 170, 10), steps(0, 350, 10)),
		"half steps":        product(steps(5, 175, 10), steps(5, 355, 10)),
		"uneven theta":      product(append(steps(0, 60, 5), steps(70, 180, 10)...), steps(0, 350, 10)),
		"thinned at poles":  thinned,
		"scattered samples": scattered,
		"a missing sample":  append(conical(10)[:300], conical(10)[301:]...),
	} {
		for range 12 {
			towards := Direction{math.Acos(2*random.Float64()-1) / radPerDeg, 360 * random.Float64()}
			g, power := sampled(directions, beam(towards, 15))
			peak := g.Peak(power)
			near(t, name+": total", dB(NewIntegrator(g).Totals(power).Sphere), 0, 0.004)
			near(t, name+": peak", dB(peak.Power), dB(16), 0.01)
			near(t, name+": bearing", math.Acos(min(r3.Dot(unit(peak.Direction), unit(towards)), 1))/radPerDeg, 0, 0.5)
			for _, plane := range g.Planes(power, peak, Direction{}) {
				near(t, name+": width", plane.Beam().WidthDeg, 4*math.Acos(math.Pow(0.5, 1.0/30))/radPerDeg, 0.2)
			}
		}
	}
}

func TestThePeakIsTheHighestLobeEvenIfAnotherHasTheHighestSample(t *testing.T) {
	onSample, between := beam(Direction{90, 0}, 40), beam(Direction{85, 185}, 40)
	g, power := sampled(conical(10), func(v r3.Vec) float64 { return 0.9*onSample(v) + between(v) })
	peak := g.Peak(power)
	near(t, "φ", peak.PhiDeg, 185, 1)
	near(t, "peak", dB(peak.Power), dB(41), 0.05)
}

func TestAnEvenLineSourceHasSideLobesOf13dB(t *testing.T) {
	line := func(v r3.Vec) float64 {
		u := math.Pi*4*v.Z + 1e-9
		return math.Pow(math.Sin(u)/u, 2) * (1 + 0.8*v.X/math.Hypot(v.X, v.Y+1e-12))
	}
	g, power := sampled(product(steps(0, 358, 2), []float64{0}), line)
	b := g.CutPlane(power, 0).Beam()
	near(t, "side lobe", dB(b.SideLobe/1.8), -13.26, 0.02)
	near(t, "back", dB(b.Back/1.8), dB(0.2/1.8), 0.01)
	near(t, "width", b.WidthDeg, 2*math.Asin(0.44295/4)/radPerDeg, 0.01)
	if total := NewIntegrator(g).Totals(power).Sphere; g.Surface || !math.IsNaN(total) {
		t.Errorf("a cut has a total of %g", total)
	}
}

func TestACoarseGridInventsNoSideLobe(t *testing.T) {
	g, power := sampled(conical(15), beam(Direction{70, 40}, 60))
	for _, plane := range g.Planes(power, g.Peak(power), Direction{}) {
		if lobe := plane.Beam().SideLobe; !math.IsNaN(lobe) {
			t.Errorf("side lobe of %.1f dB", dB(lobe/61))
		}
	}
}

func TestWhatAScanLeavesOutIsKnown(t *testing.T) {
	level := func(r3.Vec) float64 { return 1 }
	g, power := sampled(product(steps(0, 150, 10), steps(0, 350, 10)), level)
	in := NewIntegrator(g)
	near(t, "cap", in.CapDeg[1], 30, 0)
	near(t, "total", in.Totals(power).Sphere, 1, 1e-9)
	near(t, "guess", in.Totals(power).Guessed, (1-math.Sqrt(0.75))/2, 1e-9)

	g, power = sampled(product(steps(0, 120, 10), steps(0, 350, 10)), level)
	totals := NewIntegrator(g, 30, 45).Totals(power)
	if near(t, "±30°", totals.Bands[0], 0.5, 1e-9); !math.IsNaN(totals.Sphere) || !math.IsNaN(totals.Bands[1]) {
		t.Errorf("totals beyond the scan: %+v", totals)
	}

	g, power = sampled(product(steps(0, 180, 10), steps(0, 180, 10)), beam(Direction{90, 200}, 4))
	if in := NewIntegrator(g); !in.Holed || !math.IsNaN(in.Totals(power).Sphere) || !g.Peak(power).AtEdge {
		t.Errorf("half a sphere passes for a whole one: %+v", g.Peak(power))
	}
	if g.Peak(power).Power > 5 {
		t.Errorf("the peak is extrapolated: %+v", g.Peak(power))
	}
}

func TestTwoPrincipalCutsAreNoSphere(t *testing.T) {
	for _, second := range [][]Direction{product(steps(-180, 180, 5), []float64{90}), product([]float64{90}, steps(0, 355, 5))} {
		g, power := sampled(append(product(steps(-180, 180, 5), []float64{0}), second...), shortDipole(Direction{90, 0}))
		if g.Surface || len(g.Cuts()) != 2 {
			t.Fatalf("surface %v, %d cuts", g.Surface, len(g.Cuts()))
		}
		near(t, "width", g.CutPlane(power, 0).Beam().WidthDeg, 90, 0.01)
	}
}

func TestAnyDirectionsAndPowersAreSurvived(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var directions []Direction
		step, kept := []float64{0.3, 20, 45, 90}[random.IntN(4)], random.Float64()
		for _, d := range product(steps(0, float64(random.IntN(9))*step, step), steps(0, float64(random.IntN(12))*step, step)) {
			if len(directions) == 0 || random.Float64() < 1.5*kept {
				directions = append(directions, d)
			}
		}
		g, power := sampled(directions, func(r3.Vec) float64 { return math.Floor(3 * random.Float64()) })
		peak := g.Peak(power)
		if !(peak.Power >= power[peak.Sample]) {
			t.Fatalf("%v: the peak %+v lies below its sample", directions, peak)
		}
		NewIntegrator(g, 45).Totals(power)
		for cut := range g.Cuts() {
			g.CutPlane(power, cut).Beam()
		}
		if g.Surface {
			g.Planes(power, peak, g.FieldAxis(power, peak, g.Points[0], 1, 1))[0].Beam()
		}
	}
}

func TestAxialRatioIsThatOfTheEllipseHoweverItIsTurned(t *testing.T) {
	for _, tilt := range []float64{0, 0.4, 2} {
		sin, cos := complex(math.Sin(tilt), 0), complex(math.Cos(tilt), 0)
		major, minor := cmplx.Rect(2, 0.7), cmplx.Rect(1, 0.7+math.Pi/2)
		near(t, "axial ratio", AxialRatioDB(CircularPower(major*cos-minor*sin, major*sin+minor*cos), 5), 6.0206, 1e-4)
	}
	if !math.IsInf(AxialRatioDB(CircularPower(1, -2), 5), 1) {
		t.Error("a linear polarization has an axial ratio")
	}
}

func TestThePeaksErrorStaysWithinItsBoundDownToTwoStepsInTheBeam(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, stepsInBeam := range []float64{2, 3, 4, 6} {
		n := math.Log(0.5) / (2 * math.Log(math.Cos(stepsInBeam*10/4*radPerDeg)))
		worstDB := 0.0
		for range 40 {
			g, power := sampled(conical(10), beam(Direction{math.Acos(2*random.Float64()-1) / radPerDeg, 360 * random.Float64()}, n))
			peak := g.Peak(power)
			near(t, "peak", peak.Power, n+1, peak.Error+1e-4*n)
			worstDB = max(worstDB, math.Abs(dB(peak.Power/(n+1))))
		}
		t.Logf("%g steps within the beam width: off by at most %.4f dB", stepsInBeam, worstDB)
	}
}
