package extrapolation

import (
	"fmt"
	"math"
	"slices"

	"antcal/compute/extrapolate"
	"antcal/compute/gain"
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pairs"
)

const (
	// notableDB is what national laboratories reach in all, so any one effect of that size deserves a word.
	notableDB = 0.05
	// rippleCorrelation tells ripple from noise, whose neighbouring residuals have nothing in common.
	rippleCorrelation = 0.4
	noisyDB           = 0.2
	// A scan is short if its ends are within leastRatio, or if longestLeapDB still lies between its far end and A0.
	leastRatio, longestLeapDB = 2, 2
	faintFloor                = 0.05
	spoiledPhaseRad           = 2 * math.Pi / 180
	// leastFloorTurns of the floor ray against the direct one let the fit tell them apart.
	leastFloorTurns = 2
	// leastFloorDistances gives the floor ray's series a dozen terms.
	leastFloorDistances = 48
	// mostPlaces keeps a warning about many pairs readable.
	mostPlaces = 3
)

const floorAdvice = `ripple from the metal floor stays in the polynomial's fit, and can move the gain by decibels; use model = "wave", or cover the floor with absorber`

// A symptom is one kind of fault. It shows at a frequency if its size is above zero.
type symptom struct {
	size func(f fitted, i int) float64
	// words gets the pairs with the frequencies, and the largest size.
	words func(where string, size float64) string
}

func above(value, limit float64) float64 {
	if value > limit {
		return value
	}
	return 0
}

func when(holds bool, size float64) float64 {
	if holds {
		return size
	}
	return 0
}

// warnings says each thing once, for all the pairs that show it.
func warnings(job *config.Job, all []fitted) []string {
	var found []string
	for _, s := range symptoms(job, all) {
		var places []string
		var largest float64
		for _, f := range all {
			where := analysis.Where(f.gridHz, func(i int) bool {
				size := s.size(f, i)
				if size > largest {
					largest = size
				}
				return size > 0
			})
			if where != "" {
				places = append(places, f.Title()+" "+where)
			}
		}
		if len(places) > mostPlaces {
			places = append(places[:mostPlaces-1], fmt.Sprintf("%d more pairs", len(places)-mostPlaces+1))
		}
		if places != nil {
			found = append(found, s.words(analysis.List(places), largest))
		}
	}
	return found
}

func symptoms(job *config.Job, all []fitted) []symptom {
	list := []symptom{noLevel, otherSign, ripple(job), noise, spoiledPhase, drift, highOrder, shortScan}
	switch {
	case !isWave(job):
		list = append(list, shortOfAdvice)
	case job.Geometry.Metal():
		list = append(list, slowFloor)
	}
	return append(list, noMerit(job, all))
}

var noLevel = symptom{
	func(f fitted, i int) float64 { return when(math.IsNaN(f.fits[i].LevelDB), 1) },
	func(where string, _ float64) string {
		return "the fit has no positive intercept, so there is no gain (" + where + "); lower the order, or fit a longer span"
	},
}

var otherSign = symptom{
	func(f fitted, _ int) float64 { return when(f.conjugated, 1) },
	func(where string, _ float64) string {
		return "the phase rises with distance, where an analyser's falls, so it was fitted with its sign reversed (" + where + "); check how the data was exported"
	},
}

func rippled(fit extrapolate.Fit) bool { return math.Abs(fit.FarCorrelation) > rippleCorrelation }

func ripple(job *config.Job) symptom {
	metal, wave := job.Geometry.Metal(), isWave(job)
	advice := `a floor or a wall reflects: cover it with absorber, or over metal use model = "wave" with ground = "metal" and both heights; ` +
		`if the span is short, it may be the antennas' own echo`
	switch {
	case metal && wave:
		advice = "the floor ray does not explain it: check the heights, look for other reflections, and use a finer step"
	case metal:
		advice = floorAdvice
	}
	return symptom{
		func(f fitted, i int) float64 {
			return when(rippled(f.fits[i]) || metal && !wave, above(f.fits[i].FarResidualDB, notableDB))
		},
		func(where string, size float64) string {
			return fmt.Sprintf("floor ripple of up to %.2f dB rms is left at the far end (%s); %s", size, where, advice)
		},
	}
}

var noise = symptom{
	func(f fitted, i int) float64 {
		return when(!rippled(f.fits[i]), above(f.fits[i].FarResidualDB, noisyDB))
	},
	func(where string, size float64) string {
		return fmt.Sprintf("the readings scatter by up to %.2f dB rms (%s), from noise or from ripple that the steps are too coarse to follow; narrow the bandwidth, or use a finer step", size, where)
	},
}

var spoiledPhase = symptom{
	func(f fitted, i int) float64 { return above(f.fits[i].PhaseRad, spoiledPhaseRad) },
	func(where string, size float64) string {
		amount := fmt.Sprintf("by up to %.0f° rms", size*180/math.Pi)
		if size > 1 {
			amount = "at random"
		}
		return fmt.Sprintf(`the phase is spoiled: it strays from the wave model %s (%s); check the rail's positions and the moving cable, or use model = "polynomial"`, amount, where)
	},
}

var drift = symptom{
	func(f fitted, i int) float64 {
		if f.driftDB == nil {
			return 0
		}
		return above(f.driftDB[f.rows[i]], notableDB)
	},
	func(where string, size float64) string {
		return fmt.Sprintf("the level drifted by up to %.2f dB during the scan (%s); let the analyser warm up, check the moving cable, and measure again", size, where)
	},
}

var highOrder = symptom{
	func(f fitted, i int) float64 { return float64(f.fits[i].BetterOrder) },
	func(where string, size float64) string {
		return fmt.Sprintf(`the order is too high: one of %.0f or less is at least twice as certain (%s); lower it, or use order = "least-uncertainty"`, size, where)
	},
}

var shortScan = symptom{
	func(f fitted, i int) float64 {
		fit := f.fits[i]
		// A floor ray makes the last reading no guide.
		guide := fit.FarResidualDB < noisyDB && fit.FloorRatio < faintFloor
		short := f.DistanceM[fit.End-1] < leastRatio*f.DistanceM[fit.First] || guide && fit.LevelDB-fit.FarDB > longestLeapDB
		return when(short && f.complete, max(math.Abs(fit.LevelDB-fit.FarDB), math.SmallestNonzeroFloat64))
	},
	func(where string, size float64) string {
		return fmt.Sprintf("the scan is too short: A0 lies up to %.1f dB from the last reading (%s); go farther out, to at least twice the first distance", size, where)
	},
}

var shortOfAdvice = symptom{
	func(f fitted, i int) float64 {
		_, stopM := extrapolate.AdvisedSpan(f.apertureM, f.gridHz[i])
		return when(f.complete, above(stopM, f.DistanceM[len(f.DistanceM)-1]))
	},
	shortOfAdviceWords,
}

func shortOfAdviceWords(where string, stopM float64) string {
	return fmt.Sprintf(`the scan is too short for the aperture (%s): 2a²/λ reaches %.1f m; go farther out, or use model = "wave"`, where, stopM)
}

var slowFloor = symptom{
	func(f fitted, i int) float64 { return when(f.complete && f.fits[i].FloorTurns < leastFloorTurns, 1) },
	func(where string, _ float64) string {
		return "the floor ripple has under two periods in the scan, so the fit can hardly tell the floor ray from the direct one (" + where + "); raise the antennas, or scan farther"
	},
}

// noMerit is the case that Fujii et al. name: the fit is clearly less certain than the far reading is wrong.
// Against a reference of like shape the two far readings err alike, and only their difference counts.
func noMerit(job *config.Job, all []fitted) symptom {
	const clearly = 1.5
	return symptom{
		func(f fitted, i int) float64 {
			fit := f.fits[i]
			fitDB, leapDB, scatterDB := fit.AddedDB(), fit.LevelDB-fit.FarDB, fit.FarScatterDB()
			if known := referencePair(job, all, f); known != nil {
				other := known.fits[i]
				fitDB, leapDB, scatterDB = math.Hypot(fitDB, other.AddedDB()), leapDB-other.LevelDB+other.FarDB, math.Hypot(scatterDB, other.FarScatterDB())
			}
			return when(f.complete && fitDB > clearly*math.Hypot(leapDB, scatterDB), above(2*fitDB, notableDB))
		},
		func(where string, size float64) string {
			return fmt.Sprintf("extrapolating is less certain than not doing so (%s): it adds up to %.2f dB of uncertainty, and corrects less; lower the order, or measure at the far distance without [extrapolation]", where, size)
		},
	}
}

// referencePair returns the scan in which the reference stood in for one of f's antennas, or nil.
func referencePair(job *config.Job, all []fitted, f fitted) *fitted {
	if job.Method != config.ReferenceAntenna || f.Tx == job.Reference.Antenna || f.Rx == job.Reference.Antenna {
		return nil
	}
	known := job.Reference.Antenna
	for i := range all {
		if other := &all[i]; (other.Tx == f.Tx && other.Rx == known || other.Rx == f.Rx && other.Tx == known) && len(other.fits) == len(f.fits) {
			return other
		}
	}
	return nil
}

// planWarnings says what can be known before anything is measured.
func planWarnings(job *config.Job, keys []pairs.Key, positionsM, gridHz []float64) []string {
	var found []string
	nearM, farM := positionsM[0], positionsM[len(positionsM)-1]
	if farM < leastRatio*nearM {
		found = append(found, "the scan is too short to extrapolate well; let stop be at least twice start")
	}
	if !isWave(job) {
		var apertureM float64
		for _, key := range keys {
			apertureM = max(apertureM, aperture(job, key))
		}
		needs := func(i int) float64 { return gain.FarFieldDistance(apertureM, gridHz[i]) }
		if where := analysis.Where(gridHz, func(i int) bool { return needs(i) > farM }); where != "" {
			found = append(found, shortOfAdviceWords(where, needs(len(gridHz)-1)))
		}
		if job.Geometry.Metal() {
			found = append(found, floorAdvice)
		}
		return found
	}
	if !job.Geometry.Metal() {
		return found
	}
	// Where the floor ray gains a whole wavelength from one position to the next, it looks like the direct ray.
	heightsM := float64(job.Geometry.TxHeight + job.Geometry.RxHeight)
	var gains []float64
	for i, d := range positionsM[1:] {
		gains = append(gains, math.Hypot(positionsM[i], heightsM)-positionsM[i]-math.Hypot(d, heightsM)+d)
	}
	gainM := slices.Max(gains)
	if where := analysis.Where(gridHz, func(i int) bool { return gainM > 1.25*gain.Wavelength(gridHz[i]) }); where != "" || len(positionsM) < leastFloorDistances {
		found = append(found, fmt.Sprintf("the distances are too few to follow the floor ripple; use %d or more, at a step of %.0f mm or less",
			leastFloorDistances, math.Max(1, math.Floor(1e3*gain.Wavelength(gridHz[len(gridHz)-1])))))
	}
	return found
}
