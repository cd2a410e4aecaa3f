package room_test

import (
	"fmt"
	"math"
	"math/cmplx"

	"antcal/compute/gain"
	"antcal/compute/room"
)

// A direct ray of −40 dB has an echo of a fifth its size, 5 ns behind it.
func Example() {
	var trace room.Trace
	for i := range 201 {
		f := 1e9 + 10e6*float64(i)
		trace.FrequencyHz = append(trace.FrequencyHz, f)
		trace.S21 = append(trace.S21, 0.01*(1+cmplx.Rect(0.2, -2*math.Pi*f*5e-9)))
	}
	fit := room.FitEchoes([]room.Trace{trace}, room.Prior{EarliestS: 1.5e-9})[0]
	gated := room.NewGating(fit).Apply(room.Gate{BeforeS: 2.5e-9, AfterS: 2.5e-9})
	const row = 100
	fmt.Printf("echo at %.1f ns\n", fit.Echoes[0].DelayS*1e9)
	fmt.Printf("raw %.1f dB, fitted %.1f dB, gated %.1f dB\n", gain.AmplitudeDB(trace.S21[row]), gain.AmplitudeDB(fit.Direct[row]), gain.AmplitudeDB(gated[row]))
	// Output:
	// echo at 5.0 ns
	// raw -38.4 dB, fitted -40.0 dB, gated -40.0 dB
}
